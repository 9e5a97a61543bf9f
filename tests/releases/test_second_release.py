"""What release 1.1 stored must open in every later one. Never write these files anew."""

import json
from datetime import date
from decimal import Decimal
from pathlib import Path

import pytest

from pricing import catalogue
from pricing.models import Supplier
from pricing.tariffs.files.importing import import_tariff
from tests.releases.installation import unused_home, upgraded

STORED = Path(__file__).parent / "1.1"
ON_ITS_PAGES = [
    "3.514,46 €",  # the notice to a contract with an agreed price and a discount
    "c/o Musterverwaltung GmbH",
    "Preis am Telefon vereinbart",
    "Ihr Vertrag endet mit Ablauf des",
    "Eigentümerwechsel",
    "Variante B: Groß",
    "Lageplan",
]


def print_the_rest():
    """Runs in the upgraded installation, for what no staff page shows."""
    from allauth.mfa.models import Authenticator
    from allauth.mfa.utils import decrypt
    from django.test import Client

    from customers.contracts.timelines import Timelines
    from customers.models import Contract, Note

    def last_known_cost(contract):
        day = min(date(2024, 3, 1), contract.ends_on or date.max)
        return str(Timelines().of(contract).cost_on(day).yearly.net)

    visitor = Client(SERVER_NAME="localhost")
    api_reply = visitor.get("/api/v1/tariffs", headers={"Authorization": "Bearer tw_example"})
    found = {
        "costs": {each.number: last_known_cost(each) for each in Contract.objects.all()},
        "filed": Note.objects.get().file.read(4).decode(),
        "second_factor": decrypt(Authenticator.objects.get(type="totp").data["secret"]),
        "api_status": api_reply.status_code,
        "terms_are_public": "Es gilt die AVBFernwärmeV." in visitor.get("/preise/auenhof/").text,
    }
    print(json.dumps(found))


@pytest.mark.parametrize("source", ["home.zip", "backup.zip"])
def test_its_database_and_documents_open_whole(source, tmp_path):
    home = unused_home(tmp_path) if source == "backup.zip" else tmp_path
    run = upgraded(STORED / source, home)
    assert json.loads(run("verify", "--json")) == {"documents": 6, "rounds": 2, "problems": []}
    script = (
        "from tests.releases.tour import print_all; print_all();"
        f"from {__name__} import print_the_rest; print_the_rest()"
    )
    pages, _, rest = run("shell", "-v0", "-c", script).rstrip().rpartition("\n")
    assert [words for words in ON_ITS_PAGES if words not in pages] == []
    assert json.loads(rest) == {
        "costs": {
            "EIGENER-PREIS": "2958.21",
            "VERKAUFT": "3686.79",
            "GEKAUFT": "3325.86",
            "V-10001": "4700.29",
        },
        "filed": "%PDF",
        "second_factor": "JBSWY3DPEHPK3PXP" * 2,
        "api_status": 200,
        "terms_are_public": True,
    }


def test_its_tariff_file_gives_the_same_prices(db):
    Supplier.objects.create(name="Auenwerk", street="Weg 1", postcode="12345", city="Ort")
    tariff = import_tariff((STORED / "auenhof.toml").read_bytes(), publish=True)
    prices = catalogue.price_book(tariff.versions.get()).level(date(2023, 1, 1)).prices
    assert {key: row.price for key, row in prices.items()} == {
        "grund.1": Decimal("487.19"),
        "grund.2": Decimal("37.91"),
        "messung": Decimal("20.00"),
        "arbeit": Decimal("106.28"),
        "umlage": Decimal("0.250"),
        "station": Decimal("15.30"),
    }
