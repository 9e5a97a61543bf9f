"""After the upgrade, the letters due are exactly those that release 1.1 left missing or wrong.

That release wrote `1.1-notices/home.zip` on the tariff `tests/customers/netz.toml`, with the VAT of
heat. Never write it anew. Each contract got the letters that the release sent it:

APRIL-ZUERST  April's VAT letter went out before January's round was approved.
BERICHTIGT    A price was agreed after January's letter, which was then corrected.
GEKAUFT       It took over VERKAUFT from October, entered after that one's letters.
LEER          It expects no consumption, and got no letter.
MEHR          Its consumption was raised after the letters.
NACHLASS      Its discount was extended after the letter about its end.
NEU           It began after the last change.
RICHTIG       Nothing happened but the round and the VAT.
VEREINBART    A price was agreed for January after both letters.
"""

import json
from pathlib import Path

from tests.releases.installation import upgraded

HOME = Path(__file__).parent / "1.1-notices" / "home.zip"


def print_standings():
    """Runs in the upgraded installation."""
    from quotes.documents.standing import standings
    from quotes.models import Document

    documents = Document.objects.order_by("pk")
    verdicts = standings(documents)
    for document in (each for each in documents if not verdicts[each.pk].is_valid):
        print(document.title, verdicts[document.pk].standing)


def test_exactly_the_missing_and_the_wrong_letters_are_due(tmp_path):
    run = upgraded(HOME, tmp_path)

    due = json.loads(run("notices_due", "--json"))["due"]

    assert [tuple(item.values())[:5] for item in due] == [
        ("NACHLASS", "2023-07-01", "correction", "2589.40", "2330.46"),
        ("GEKAUFT", "2024-01-01", "new", "2589.40", "2889.00"),
        ("LEER", "2024-01-01", "new", "0.00", "0.00"),
        ("VEREINBART", "2024-01-01", "correction", "2889.00", "2675.00"),
        ("APRIL-ZUERST", "2024-04-01", "correction", "2879.80", "3213.00"),
        ("GEKAUFT", "2024-04-01", "new", "2889.00", "3213.00"),
        ("LEER", "2024-04-01", "new", "0.00", "0.00"),
        ("VEREINBART", "2024-04-01", "correction", "3213.00", "2975.00"),
    ]
    script = f"from {__name__} import print_standings; print_standings()"
    assert run("shell", "-v0", "-c", script).splitlines() == [
        "Preismitteilung zum 01.01.2024, Vertrag VERKAUFT void",
        "Preismitteilung zum 01.01.2024, Vertrag BERICHTIGT replaced",
        "Preismitteilung zum 01.04.2024, Vertrag VERKAUFT void",
    ]
    issued = json.loads(run("notify", "netz", "--all", "--json"))["notices"]
    assert [n["instalment"] for n in issued if n["contract"] == "APRIL-ZUERST"] == ["248.17"]
    assert "warnings" not in json.loads(run("verify", "--json"))
