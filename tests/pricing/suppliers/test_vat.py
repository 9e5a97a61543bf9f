import pytest

from pricing.models import VatClass
from pricing.suppliers.usual_vat import create_usual_vat_classes

pytestmark = pytest.mark.django_db


def rates(code):
    return [str(rate).replace("\xa0", " ") for rate in VatClass.objects.get(code=code).rates.all()]


def add_class(client, *rows, taxable=True):
    form = {"name": "Ermäßigt", "code": "wasser", "is_taxable": taxable}
    form |= {"rates-TOTAL_FORMS": len(rows), "rates-INITIAL_FORMS": 0}
    for at, (day, percent) in enumerate(rows):
        form |= {f"rates-{at}-starts_on": day, f"rates-{at}-percent": percent}
    return client.post("/pricing/vatclass/add/", form)


def test_new_installation_knows_the_usual_rates():
    standard = ["19 % ab 01.01.2007", "16 % ab 01.07.2020", "19 % ab 01.01.2021"]
    assert rates("standard") == standard
    assert rates("waerme") == [*standard, "7 % ab 01.10.2022", "19 % ab 01.04.2024"]
    assert rates("pv") == [*standard, "0 % ab 01.01.2023"]
    assert (rates("ohne"), VatClass.objects.get(code="ohne").is_taxable) == ([], False)


def test_migrating_again_keeps_what_staff_changed():
    VatClass.objects.get(code="pv").rates.filter(starts_on__year__lt=2023).delete()
    create_usual_vat_classes()
    assert rates("pv") == ["0 % ab 01.01.2023"]


def test_an_older_installation_gains_the_reduced_rate_beside_its_own_class_of_that_name():
    VatClass.objects.filter(code="ermaessigt").update(code="wasser")
    create_usual_vat_classes()
    assert rates("ermaessigt") == ["7 % ab 01.01.2007", "5 % ab 01.07.2020", "7 % ab 01.01.2021"]


def test_admin_enters_rates_as_germans_type_them(client_as):
    add_class(client_as("Admin"), ("1.1.07", "7"), ("2020-07-01", "5,5"))
    assert rates("wasser") == ["7 % ab 01.01.2007", "5,5 % ab 01.07.2020"]


@pytest.mark.parametrize(
    ("rows", "taxable", "message"),
    [
        ([], True, "mindestens einen Steuersatz"),
        ([("01.01.2007", "7")], False, "hat keinen Satz"),
        ([("01.01.2007", "7"), ("1.1.2007", "5")], True, "nur ein Satz beginnen"),
        ([("31.02.2007", "7")], True, "Bitte ein Datum wie 01.07.2025"),
        ([("01.01.0207", "7")], True, "Das Jahr 207 kann nicht stimmen"),
        ([("01.01.2007", "190")], True, "kleiner oder gleich 100"),
    ],
)
def test_unfit_rates_are_refused(client_as, rows, taxable, message):
    assert message in add_class(client_as("Admin"), *rows, taxable=taxable).text
    assert not VatClass.objects.filter(code="wasser").exists()
