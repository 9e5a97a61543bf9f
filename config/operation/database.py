"""Whether the database is fit for use, and which release it belongs to."""

from dataclasses import dataclass

from django.apps import apps
from django.apps.registry import Apps
from django.db import DatabaseError, connection
from django.db.migrations.loader import MigrationLoader

from pricing.engine.errors import Refusal

Migration = tuple[str, str]


@dataclass(frozen=True)
class Schema:
    """The schema is the shape that the database has now, compared with this release's."""

    loader: MigrationLoader

    @property
    def applied(self) -> list[Migration]:
        return sorted(self.loader.applied_migrations)

    @property
    def is_behind(self) -> bool:
        return bool(set(self.loader.graph.nodes) - set(self.applied))

    def models(self) -> Apps:
        """Return the models that fit the tables, which are older ones before a migration."""
        return self.loader.project_state(self.applied).apps if self.is_behind else apps

    def refuse_if_empty(self) -> None:
        if not self.applied:
            raise Refusal(
                f"Die Datenbank {_name()} ist noch nicht eingerichtet. „tarifwerk serve“ legt sie "
                "leer an, „tarifwerk demo“ mit Beispielen. Oder stimmt TARIFWERK_HOME nicht?"
            )


def read_schema() -> Schema:
    """Return the schema. A database that is out of reach, or of a later release, is refused."""
    try:
        loader = MigrationLoader(connection)
    except DatabaseError as error:
        raise Refusal(f"Die Datenbank ist nicht erreichbar: {error}".strip()) from error
    if unknown := set(loader.applied_migrations) - set(loader.disk_migrations):
        raise Refusal(
            f"Die Datenbank {_name()} stammt aus einer neueren Version von Tarifwerk (Migration "
            f"{'.'.join(min(unknown))}) und bleibt unberührt. Bitte jene Version installieren oder "
            "die Sicherung von vor dem Update einspielen."
        )
    return Schema(loader)


def database_problem() -> str | None:
    """Say why the database cannot be used, in words for the operator, if there is a reason."""
    try:
        schema = read_schema()
        schema.refuse_if_empty()
    except Refusal as refusal:
        return str(refusal)
    if schema.is_behind:
        return (
            f"Die Datenbank {_name()} ist veraltet. „tarifwerk serve“ sichert und aktualisiert "
            "sie, „tarifwerk migrate“ aktualisiert sie nur."
        )
    return None


def _name() -> str:
    return str(connection.settings_dict["NAME"])
