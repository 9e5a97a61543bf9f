from datetime import date

import pytest

from pricing import catalogue
from pricing.engine.calculation import calculate
from pricing.engine.errors import Refusal
from pricing.models import VatClass, VatRate
from pricing.rounds.verification import unreproducible_rounds
from pricing.tariffs.files.exporting import export_tariff
from pricing.tariffs.operations import copy_version
from tests.pricing.tariffs.files.test_tariff_files import exported_and_removed, history
from tests.wide_tariff import TEXT, import_wide_tariff

pytestmark = pytest.mark.django_db


def yearly_net(version, on):
    level = catalogue.price_book(version).level(on)
    return str(calculate(level, {"kw": "25", "kwh": "20000", "station": "ja"}).yearly.net)


def test_every_new_key_survives_the_way_to_another_installation():
    version = import_wide_tariff()
    before = history(version)
    # 1.040,25 × 1,014973… + 73 + 20 × 106,28 + 50 + 12 × 15,30
    assert yearly_net(version, date(2023, 1, 1)) == "3488.03"
    assert list(unreproducible_rounds()) == []

    text = exported_and_removed(version)
    VatClass.objects.get(code="pacht").delete()
    assert history(import_wide_tariff(text)) == before
    assert "waerme" not in text.partition("vat_classes")[2].partition("[[")[0]


def test_a_written_base_value_is_stored_as_one_and_the_file_still_repeats_its_version():
    version = import_wide_tariff()
    assert "GP0 × (0,4 + 0,6 × L/L0)" in export_tariff(version.tariff)
    assert str(version.clauses.get(code="gp").symbols.get().base_value) == "112.2"
    assert import_wide_tariff() == version


def test_a_base_value_given_as_a_constant_is_stored_as_one():
    text = TEXT.replace("L/112,2", "Lneu/L0").replace(
        '[{ name = "L",', '[{ name = "L0", constant = "112,2" }, { name = "Lneu",'
    )
    assert text.count("Lneu") == 2

    version = import_wide_tariff(text)

    symbol = version.clauses.get(code="gp").symbols.get()
    assert (symbol.name, str(symbol.base_value)) == ("L", "112.2")
    assert yearly_net(version, date(2023, 1, 1)) == "3488.03"
    assert import_wide_tariff(text) == version


@pytest.mark.parametrize(
    ("rates", "message"),
    [
        ('[{ starts_on = 2020-01-01, percent = "190" }]', "rates Nr. 1 › percent"),
        ("[]", "entweder Sätze"),
    ],
)
def test_an_unfit_vat_class_is_refused_and_nothing_is_kept(rates, message):
    with pytest.raises(Refusal, match=message):
        import_wide_tariff(TEXT.replace('[{ starts_on = 2020-01-01, percent = "10" }]', rates))
    assert not VatClass.objects.filter(code="pacht").exists()


def test_a_file_cannot_change_a_vat_class_that_exists():
    rates = VatRate.objects.count()
    with pytest.raises(Refusal, match=r"ab dem 01\.01\.2020 10.%, .*„Regelsatz“ gilt dann 19.%"):
        import_wide_tariff(TEXT.replace('"pacht"', '"standard"'))
    assert VatRate.objects.count() == rates


def test_a_copy_counts_on_from_the_original():
    version = import_wide_tariff()
    copy = copy_version(source=version, starts_on=date(2024, 6, 1), rebase=False).draft
    assert yearly_net(copy, date(2024, 6, 1)) == yearly_net(version, date(2024, 6, 1)) == "3248.99"
    rent = copy.clauses.get(code="miete").symbols.get()
    assert rent.counts_from == date(2022, 1, 1)
