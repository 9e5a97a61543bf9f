"""Whether the database is fit for use."""

from django.db import DatabaseError, connection
from django.db.migrations.executor import MigrationExecutor


def database_problem() -> str | None:
    """Say why the database cannot be used, in words for the operator, if there is a reason."""
    try:
        executor = MigrationExecutor(connection)
    except DatabaseError as error:
        return f"Die Datenbank ist nicht erreichbar: {error}".strip()
    name = connection.settings_dict["NAME"]
    if not executor.loader.applied_migrations:
        return (
            f"Die Datenbank {name} ist noch nicht eingerichtet. „tarifwerk serve“ legt sie leer "
            "an, „tarifwerk demo“ mit Beispielen. Oder stimmt TARIFWERK_HOME nicht?"
        )
    if executor.migration_plan(executor.loader.graph.leaf_nodes()):
        return f"Die Datenbank {name} ist veraltet. Bitte „tarifwerk migrate“ ausführen."
    return None
