from django.db import migrations
from django.utils import timezone

_SOURCE = "Statistisches Bundesamt, Tabelle "
_GOODS = _SOURCE + "61241-0004, {} Erzeugnisse der Investitionsgüterproduzenten"
_OIL = _SOURCE + "61241-0101, Lieferung in Tankkraftwagen, 40 bis 50 hl, frei Verbraucher"
_WAGES = _SOURCE + "62221-0002, WZ08-D, tarifliche Monatsverdienste ohne Sonderzahlungen"
_FIELDS = ("source", "genesis_table", "genesis_variable", "genesis_code")
# By the series' code: as it was shipped, and as it should be.
CORRECTIONS = {
    "investitionsgueter": (
        (_GOODS.format("GP-X002"), "61241-0004", "GP19N2", "GP-X002"),
        (_GOODS.format("GP-X008"), "61241-0004", "GP19N2", "GP-X008"),
    ),
    "heizoel-rheinschiene": (
        (_OIL, "61241-0101", "", ""),
        (_OIL, "61241-0101", "BEORT1, LFGAT1", "RHEINSCHIENE, LIEFERUNGOEL02"),
    ),
    "tarifverdienste-energie": (
        (_WAGES, "62221-0002", "", "WZ08-D"),
        (_WAGES, "62221-0002", "WZ08C7", "WZ08-D, VST066"),
    ),
}


def correct_shipped_series(apps, schema_editor):
    """A series whose source or selectors staff have changed may mean something else by now."""
    series = apps.get_model("pricing", "IndexSeries").objects
    history = apps.get_model("pricing", "HistoricalIndexSeries").objects
    for code, (shipped, corrected) in CORRECTIONS.items():
        if series.filter(code=code, **dict(zip(_FIELDS, shipped))).update(
            **dict(zip(_FIELDS, corrected))
        ):
            history.create(
                **series.values().get(code=code),
                history_date=timezone.now(),
                history_type="~",
                history_change_reason="Auswahl bei GENESIS mit dem Update berichtigt",
            )


class Migration(migrations.Migration):
    dependencies = [("pricing", "0005_one_import_preview")]

    operations = [migrations.RunPython(correct_shipped_series, migrations.RunPython.noop)]
