from django.urls import URLPattern, path, re_path

from pricing.models import Clause, Component, Factor, TariffVersion
from pricing.tariffs.views import editor, files, parts, publishing, tariffs, versions


def _leading_to_grid(folder: str, model: parts.InGrid) -> list[URLPattern]:
    """Prices, factors and clauses once had pages of their own, whose addresses keep working."""
    kind = model.__name__.lower()
    part = {"model": model, "section": "clauses" if model is Clause else "prices"}
    owners, owner = ("preise", Component) if model is Factor else ("versionen", TariffVersion)
    new = part | {"model": owner}
    return [
        path(f"{owners}/<int:pk>/{folder}/neu/", parts.to_grid, new, name=f"add_{kind}"),
        path(f"{folder}/<int:pk>/", parts.to_grid, part, name=f"edit_{kind}"),
        path(f"{folder}/<int:pk>/verschieben/", parts.to_grid, part, name=f"move_{kind}"),
        path(f"{folder}/<int:pk>/entfernen/", parts.to_grid, part, name=f"remove_{kind}"),
    ]


app_name = "tariffs"
urlpatterns = [
    path("neu/", tariffs.add, name="add"),
    path("import/", files.import_file, name="import"),
    path("<int:pk>/", tariffs.detail, name="detail"),
    path("<int:pk>/einstellungen/", tariffs.edit, name="edit"),
    path("<int:pk>/loeschen/", tariffs.delete, name="delete"),
    path("<int:pk>/export/", files.export_file, name="export"),
    path("<int:pk>/entwurf/", tariffs.add_version, name="add_version"),
    path("versionen/<int:pk>/", versions.detail, name="version"),
    path("versionen/<int:pk>/bearbeiten/", editor.edit, name="edit_draft"),
    path("versionen/<int:pk>/eingaben/kurz/", editor.add_short_input, name="add_short_input"),
    path("versionen/<int:pk>/probe/", versions.trial, name="trial"),
    path("versionen/<int:pk>/angaben/", versions.edit, name="edit_version"),
    path("versionen/<int:pk>/kopieren/", versions.copy, name="copy"),
    path("versionen/<int:pk>/preise-uebernehmen/", versions.take_prices, name="take_prices"),
    path("versionen/<int:pk>/erhoehen/", versions.raise_by_percent, name="raise"),
    path("versionen/<int:pk>/vergleich/", versions.compare, name="compare"),
    path("versionen/<int:pk>/veroeffentlichen/", publishing.publish, name="publish"),
    path("versionen/<int:pk>/verlauf/", versions.history, name="history"),
    path("versionen/<int:pk>/loeschen/", versions.delete, name="delete_version"),
    path("versionen/<int:pk>/preistabellen/", files.import_tables, name="import_tables"),
    re_path(
        r"^versionen/(?P<pk>[0-9]+)/preistabellen\.(?P<suffix>xlsx|csv)$",
        files.export_tables,
        name="export_tables",
    ),
    path("versionen/<int:pk>/eingaben/neu/", parts.add_input, name="add_input"),
    path("eingaben/<int:pk>/", parts.edit_input, name="edit_input"),
    path("eingaben/<int:pk>/verschieben/", parts.move_input, name="move_input"),
    path("eingaben/<int:pk>/entfernen/", parts.remove_input, name="remove_input"),
    *_leading_to_grid("preise", Component),
    *_leading_to_grid("faktoren", Factor),
    *_leading_to_grid("klauseln", Clause),
    path("zeilen-einfuegen/", editor.read_rows, name="paste"),
    path("indexreihe/", editor.add_series, name="add_series"),
]
