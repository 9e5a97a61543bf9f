from datetime import date
from decimal import Decimal

import pytest

from pricing import catalogue
from pricing.engine.adjustment import Waiver
from pricing.engine.errors import Refusal
from pricing.examples.loading import FOLDER
from pricing.models import IndexSeries, IndexValue, Supplier, Tariff
from pricing.rounds.operations import approve_round, calculate_round
from pricing.tariffs.files.exporting import export_tariff
from pricing.tariffs.files.importing import import_tariff
from pricing.tariffs.publishing import findings_of, publish_version
from tests.examples import load_example

pytestmark = pytest.mark.django_db

CODES = sorted(path.stem for path in FOLDER.glob("*.toml") if path.stem != "demo")
HERTEN = (FOLDER / "herten.toml").read_text("utf-8")


@pytest.fixture
def supplier():
    return Supplier.objects.create(name="Testwerk", street="Weg 1", postcode="12345", city="Ort")


def history(version):
    book = catalogue.price_book(version)
    return book.tariff, book.adjustments


def exported_and_removed(version):
    text = export_tariff(version.tariff)
    version.rounds.update(supersedes=None)
    version.rounds.all().delete()
    version.tariff.delete()
    return text


@pytest.mark.parametrize("code", CODES)
def test_every_example_survives_export_and_import(code):
    version = load_example(code)
    before, text = history(version), exported_and_removed(version)
    IndexValue.objects.all().delete()
    IndexSeries.objects.all().delete()
    tariff = import_tariff(text.encode(), publish=True)
    assert repr(history(tariff.versions.get())) == repr(before)
    assert export_tariff(tariff) == text


def test_waivers_and_values_revised_since_survive_too(user_with):
    version, on = load_example("herten"), date(2021, 7, 1)
    waivers = {"arbeitspreis": Waiver(price=Decimal("4.75"), reason="Kulanz")}
    draft = calculate_round(version=version, on=on, by=None, waivers=waivers, reason="Nachlass")
    approve_round(price_round=draft, by=user_with("Freigabe"))
    IndexValue.objects.filter(value=Decimal("105.7")).update(value=Decimal("109.9"))
    tariff = import_tariff(exported_and_removed(version).encode(), publish=True)
    prices = catalogue.price_book(tariff.versions.get()).level(on).prices
    assert (prices["grundpreis.1"].price, prices["arbeitspreis"].price) == (
        Decimal("35.21"),
        Decimal("4.75"),
    )


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_arrives_as_one_draft_however_often_it_is_read(supplier, encoding):
    copied = HERTEN.replace("\n", "\r\n").replace("\nname = ", "\nname\xa0=\xa0")
    for _ in range(2):
        tariff = import_tariff(copied.encode(encoding))
    version = tariff.versions.get()
    assert (tariff.name, version.is_published, version.rounds.count()) == (
        "Fernwärme nach Preisblatt Herten", False, 0,
    )  # fmt: skip


def test_a_published_version_cannot_be_changed_by_import():
    version = load_example("herten")
    import_tariff(HERTEN.encode(), publish=True)
    with pytest.raises(Refusal, match="ist veröffentlicht"):
        import_tariff(HERTEN.replace('"34,29"', '"35,29"').encode(), publish=True)
    assert (version.tariff.versions.get(), version.rounds.count()) == (version, 2)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("format = 1", "format = 2", "Lesbar ist Format 1"),
        ('"34,29"', "34,29", r"Zeile \d+, Spalte \d+"),
        (
            '"34,29"',
            '"teuer"',
            "components „grundpreis“ › rows Nr. 1 › price: „teuer“ ist keine Zahl",
        ),
        ('"34,29"', "18.000", "nicht eindeutig"),
        ("billing =", "biling =", "Ist „billing“ gemeint"),
        ('"yearly"', '"jaehrlich"', "Möglich ist: once, monthly"),
        ('clause = "ap"', 'clause = "xy"', "clause: Preisänderungsklausel „xy“ gibt es nicht"),
        ("0,30 WM/WM0)", "0,30 WM/WM0", "clauses „ap“ › formula: Die Klammer"),
        ('code = "messpreis"', 'code = "arbeitspreis"', "components „arbeitspreis“"),
        ('label = "Messpreis"\ngroup', "group", "components „messpreis“ › label"),
        ('vat_class = "waerme"\n', "", "vat_class"),
        ("starts_on = 2019-07-01", "starts_on = 2019", "starts_on: Erwartet wird ein Datum"),
        ("months = [7]", "months = [13]", "months: Bitte Monate"),
        ('2020-07-01 = "104,6"', '2020-07 = "104,6"', "2020-07: Die Reihe ist gültig ab"),
        (
            "effective_on = 2021-07-01",
            "effective_on = 2022-07-01",
            "rounds Nr. 2: Es fehlen Indexwerte",
        ),
    ],
)
def test_a_broken_file_names_the_place_and_changes_nothing(supplier, old, new, message):
    with pytest.raises(Refusal, match=message):
        import_tariff(HERTEN.replace(old, new).encode(), publish=True)
    assert not Tariff.objects.exists()
    assert not IndexSeries.objects.filter(code="herten-lohn").exists()


def test_schmaleggs_printed_formula_is_caught_and_blocks_publishing(supplier):
    text = (FOLDER / "schmalegg.toml").read_text("utf-8")
    printed = text.replace("AP = AP0 × (0,25 + 0,75 × N/N0)", "AP = AP0 × 0,25 + (0,75 × N0/N)")
    version = import_tariff(printed.encode()).versions.get()
    assert any("Der Preis fällt, wenn N steigt" in f.message for f in findings_of(version))
    with pytest.raises(Refusal, match="1,95\xa0ct/kWh statt des Basispreises 4,80"):
        publish_version(version=version, by=None)
