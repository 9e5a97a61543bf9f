from django.urls import URLPattern, path, re_path

from pricing.models import Clause, Component, Factor, Input
from pricing.tariffs.views import editor, files, parts, tariffs, versions


def _part_paths(folder: str, model: type[parts.Editable]) -> list[URLPattern]:
    kind, owner = model.__name__.lower(), "preise" if model is Factor else "versionen"
    options = {"model": model}
    return [
        path(f"{owner}/<int:pk>/{folder}/neu/", parts.add, options, name=f"add_{kind}"),
        path(f"{folder}/<int:pk>/", parts.edit, options, name=f"edit_{kind}"),
        path(f"{folder}/<int:pk>/verschieben/", parts.move, options, name=f"move_{kind}"),
        path(f"{folder}/<int:pk>/entfernen/", parts.remove, options, name=f"remove_{kind}"),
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
    path("versionen/<int:pk>/veroeffentlichen/", versions.publish, name="publish"),
    path("versionen/<int:pk>/verlauf/", versions.history, name="history"),
    path("versionen/<int:pk>/loeschen/", versions.delete, name="delete_version"),
    path("versionen/<int:pk>/preistabellen/", files.import_tables, name="import_tables"),
    re_path(
        r"^versionen/(?P<pk>[0-9]+)/preistabellen\.(?P<suffix>xlsx|csv)$",
        files.export_tables,
        name="export_tables",
    ),
    *_part_paths("eingaben", Input),
    *_part_paths("preise", Component),
    *_part_paths("faktoren", Factor),
    *_part_paths("klauseln", Clause),
    path("zeilen-einfuegen/", editor.read_rows, name="paste"),
    path("indexreihe/", editor.add_series, name="add_series"),
]
