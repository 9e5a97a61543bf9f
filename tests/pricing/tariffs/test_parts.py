from decimal import Decimal

import pytest
from django.urls import reverse

from pricing.models import Factor
from pricing.tariffs.files.exporting import version_data
from pricing.tariffs.operations import copy_version
from pricing.tariffs.parts import move_group, move_part
from pricing.tariffs.publishing import findings_of
from pricing.tariffs.suggestions import name_for
from tests.examples import load_example
from tests.pricing.tariffs.pages import add_url, edit_url, submit


@pytest.mark.parametrize(
    "code", ["solar", "herten", "graefelfing", "boeblingen", "schmalegg", "musterwaerme"]
)
def test_saving_each_part_untouched_changes_nothing(clerk, code):
    source = load_example(code)
    draft, _ = copy_version(source=source, starts_on=source.starts_on)
    factors = Factor.objects.filter(component__version=draft)

    for part in [*draft.inputs.all(), *draft.components.all(), *factors, *draft.clauses.all()]:
        response = submit(clerk, edit_url(part))
        assert response.status_code == 302, (part, response.context["form"].errors)

    assert version_data(draft) == version_data(source)


@pytest.mark.parametrize(
    ("unit", "billing", "quantity"),
    [
        ("€/kW/Monat", "monthly", "leistung_kw"),
        ("€/MWh", "consumption", "verbrauch_kwh / 1000"),
        ("ct/kWh", "consumption", "verbrauch_kwh"),
        ("EUR je kW und Jahr", "yearly", "leistung_kw"),
        ("€/(kW·a)", "yearly", "leistung_kw"),
        ("Cent / kWh", "consumption", "verbrauch_kwh"),
        ("€/Jahr", "yearly", ""),
        ("€", "once", ""),
    ],
)
def test_a_label_a_unit_and_a_price_are_enough(clerk, draft, unit, billing, quantity):
    typed = {"label": "Übergabe & Service", "unit": unit, "flat-new0-price": "1.234,50"}

    submit(clerk, add_url("component", draft), typed)

    component = draft.components.get(code="uebergabe-service")
    assert (component.billing, component.quantity) == (billing, quantity)
    assert (component.vat_class.code, component.rows.get().price) == ("waerme", Decimal("1234.50"))


def test_the_quantity_follows_a_change_of_unit(clerk, draft):
    component = draft.components.get(code="arbeitspreis")

    submit(clerk, edit_url(component), {"unit": "€/MWh"})

    component.refresh_from_db()
    assert component.quantity == "verbrauch_kwh / 1000"


BANDS = {"table": "band", "by": "leistung_kw", "bounded-new0-price": "5", "bounded-new1-price": "4"}


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ({"unit": "€/m²/Jahr"}, "Der Preis gilt je m²"),
        ({"unit": "Dollar"}, "muss mit € oder ct beginnen"),
        ({"quantity": "leistung"}, "Die Eingabe „leistung“ gibt es nicht"),
        ({"condition": "(leistung_kw > 3"}, "wird nicht geschlossen"),
        ({"code": "messpreis"}, "„messpreis“ ist schon vergeben"),
        ({"flat-new0-price": ""}, "mindestens eine Zeile"),
        ({"flat-new0-price": "1.050"}, "nicht eindeutig"),
        ({"flat-new0-price": "4,8 ct"}, "passt nicht zur Einheit €"),
        ({"table": "graduated"}, "Zonen teilen eine Menge auf"),
        (BANDS, "Nur die letzte Zeile darf nach oben offen sein"),
        (BANDS | {"bounded-new0-up_to": "20", "bounded-new1-up_to": "20"}, "muss über 20 liegen"),
    ],
)
def test_a_faulty_price_is_explained_and_keeps_what_was_typed(clerk, draft, typed, message):
    typed = {"label": "Zuschlag", "flat-new0-price": "5"} | typed

    page = submit(clerk, add_url("component", draft), typed).text

    assert message in page
    assert 'value="Zuschlag"' in page
    assert draft.components.count() == 4


def test_a_preview_shows_the_effect_and_stores_nothing(clerk, draft):
    typed = {"label": "Zuschlag", "unit": "€/kW/Jahr", "flat-new0-price": "10"}

    preview = submit(clerk, add_url("component", draft), typed, headers={"HX-Request": "true"})

    assert "11,90" in preview.text
    assert "150,00" in preview.text
    assert draft.components.count() == 4


def test_a_factor_by_return_temperature_and_a_price_per_started_kw(clerk, draft):
    submit(clerk, add_url("input", draft), {"label": "Rücklauf", "unit": "°C", "example": "55"})
    typed = {"label": "Zuschlag", "unit": "€/kW/Jahr", "quantity": "aufrunden(leistung_kw)"}
    submit(clerk, add_url("component", draft), typed | {"flat-new0-price": "10"})
    factor = {"label": "Rücklauftemperatur", "table": "band", "by": "ruecklauf"}
    rows = {"bounded-new0-up_to": "50", "bounded-new0-value": "1", "bounded-new1-value": "1,2"}
    submit(clerk, add_url("factor", draft.components.get(code="zuschlag")), factor | rows)

    answers = {"preisblatt": 1, "leistung_kw": "14,2", "zaehler_qn": 1, "verbrauch_kwh": 0}
    trial = clerk.get(
        reverse("tariffs:trial", args=[draft.pk]),
        {f"in-{name}": text for name, text in (answers | {"ruecklauf": 51}).items()},
    )

    assert trial.context["trial"].calculation.lines[-1].amount == Decimal("180.00")


def test_renaming_an_input_reaches_every_formula(clerk, draft):
    submit(clerk, edit_url(draft.inputs.get(name="preisblatt")), {"name": "blatt"})

    component = draft.components.get(code="grundpreis")
    assert (component.by, component.condition) == ("blatt", 'blatt ≠ "3"')
    assert draft.inputs.get(name="durchfluss_m3h").ask_when == 'blatt = "3"'
    assert not [finding for finding in findings_of(draft) if finding.is_error]


def test_a_removed_option_takes_its_price_row_along(clerk, draft):
    item = draft.inputs.get(name="preisblatt")
    kept = item.options.exclude(value="2").values_list("pk", flat=True)

    submit(clerk, edit_url(item), {"options": list(kept)})

    assert [row.option for row in draft.components.get(code="grundpreis").rows.all()] == ["1"]


def test_a_default_must_be_an_answer_that_the_input_takes(clerk, draft):
    page = submit(clerk, add_url("input", draft), {"label": "Etage", "minimum": 1, "default": 0})

    assert "ist zu wenig: mindestens 1" in page.text


@pytest.mark.parametrize(
    ("label", "name"),
    [
        ("Länge in m", "laenge_in_m"),
        ("2. Zähler", "wert2_zaehler"),
        ("Zone 1", "zone1"),
        ("Und", "und2"),
    ],
)
def test_a_suggested_name_reads_as_a_name(label, name):
    assert name_for(label, []) == name


def test_parts_in_use_stay_and_others_go(clerk, draft):
    def remove(part):
        url = reverse(f"tariffs:remove_{part._meta.model_name}", args=[part.pk])
        return clerk.post(url, follow=True).text

    meter, clause = draft.inputs.get(name="zaehler_qn"), draft.clauses.get(code="mp")
    assert "wird noch verwendet von „Messpreis“" in remove(meter)
    assert "wird noch verwendet von „Messpreis“" in remove(clause)

    for part in (draft.components.get(code="messpreis"), meter, clause):
        assert "ist entfernt" in remove(part)


def test_components_move_within_their_group_and_groups_as_a_whole(clerk, draft):
    submit(clerk, edit_url(draft.components.get(code="grundpreis")), {"group": "Anderes"})

    move_part(part=draft.components.get(code="messpreis"), up=True)
    move_part(part=draft.components.get(code="grundpreis-durchfluss"), up=True)
    move_group(component=draft.components.get(code="grundpreis"), up=False)

    assert [component.code for component in draft.components.all()] == [
        "grundpreis-durchfluss", "messpreis", "arbeitspreis", "grundpreis",
    ]  # fmt: skip


def test_the_history_says_who_changed_a_price_and_who_removed_a_part(clerk, draft):
    component = draft.components.get(code="arbeitspreis")
    submit(clerk, edit_url(component), {f"flat-{component.rows.get().pk}-price": "5,00"})
    clerk.post(reverse("tariffs:remove_component", args=[component.pk]))

    entries = clerk.get(reverse("tariffs:history", args=[draft.pk])).context["entries"]

    own = [entry for entry in entries if entry.user == "preispflege"]
    assert [(c.label, c.old, c.new) for e in own for c in e.changes] == [("Preis", "4,68", "5,00")]
    assert ("Preisbestandteil Arbeitspreis", "gelöscht") in [(e.subject, e.action) for e in own]
