import re
from datetime import date
from decimal import Decimal
from html import unescape

import pytest
from django.urls import reverse

from pricing.models import Clause, Component, PriceRow, Symbol
from pricing.tariffs.files.exporting import version_data
from pricing.tariffs.history import history_of
from pricing.tariffs.operations import copy_version
from pricing.tariffs.publishing import findings_of
from pricing.tariffs.suggestions import name_for
from tests.examples import load_example
from tests.pricing.tariffs.pages import EditorPage, add_url, edit_url, prefix_of, submit


@pytest.mark.parametrize(
    "code", ["solar", "herten", "graefelfing", "boeblingen", "schmalegg", "musterwaerme"]
)
def test_saving_each_part_untouched_changes_nothing(clerk, code):
    source = load_example(code)
    draft, _ = copy_version(source=source, starts_on=source.starts_on)
    history = len(history_of(draft))
    page = EditorPage(clerk, draft)

    assert page.type("", {}).save(), page.faults
    assert len(history_of(draft)) == history
    for item in draft.inputs.all():
        assert submit(clerk, edit_url(item)).status_code == 302, item

    assert version_data(draft) == version_data(source) | {"continues": source.starts_on}


NEW = "prices-new0"


def with_new_price(clerk, draft):
    return EditorPage(clerk, draft).command("add prices")


def trial_amounts(page):
    return [str(line.amount) for line in page.preview.trial.calculation.lines]


@pytest.mark.parametrize(
    ("unit", "billing", "quantity"),
    [
        ("€/kW/Monat", "monthly", "leistung_kw"),
        ("€/MWh", "consumption", "verbrauch_kwh"),
        ("EUR je kW und Jahr", "yearly", "leistung_kw"),
        ("€/(kW·a)", "yearly", "leistung_kw"),
        ("Cent / kWh", "consumption", "verbrauch_kwh"),
        ("€/Jahr", "yearly", ""),
        ("€", "once", ""),
    ],
)
def test_a_label_a_unit_and_a_price_are_enough(clerk, new_draft, unit, billing, quantity):
    typed = {"label": "Übergabe & Service", "unit": unit, "rows-new0-net": "1.234,50"}

    assert with_new_price(clerk, new_draft).save(NEW, typed)

    component = new_draft.components.get(code="uebergabe-service")
    assert (component.billing, component.quantity) == (billing, quantity)
    assert (component.vat_class.code, component.rows.get().price) == ("waerme", Decimal("1234.50"))


def test_the_quantity_follows_a_change_of_unit(clerk, new_draft):
    page, energy = EditorPage(clerk, new_draft), new_draft.components.get(code="arbeitspreis")

    page.type(prefix_of(energy), {"unit": "€/MWh", "rows-new0-net": "100"})
    assert trial_amounts(page) == ["2700.00"]  # 27.000 kWh
    page.type(prefix_of(energy), {"unit": "€/kW/Jahr"})
    assert trial_amounts(page) == ["1500.00"]  # 15 kW


BANDS = {"shape": "band:leistung_kw", "rows": ["new0", "new1"], "rows-new1-net": "4"}


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ({"unit": "€/m²/Jahr"}, "Der Preis gilt je m²"),
        ({"unit": "Dollar"}, "muss mit € oder ct beginnen"),
        ({"quantity": "leistung"}, "Die Eingabe „leistung“ gibt es nicht"),
        ({"condition": "(leistung_kw > 3"}, "wird nicht geschlossen"),
        ({"code": "messpreis"}, "„messpreis“ ist schon vergeben"),
        ({"rows-new0-net": "1.050"}, "nicht eindeutig"),
        ({"rows-new0-net": "4,8 ct"}, "passt nicht zur Einheit €"),
        ({"rows-new0-net": "5,95 € inkl. MwSt."}, "steht in der Spalte „netto“"),
        ({"shape": "graduated:"}, "Zonen teilen eine Menge auf"),
        (BANDS, "Nur die letzte Zeile darf nach oben offen sein"),
        (BANDS | {"rows-new0-up_to": "20", "rows-new1-up_to": "20"}, "muss über 20 liegen"),
        (BANDS | {"rows-new0-up_to": "20 MWh"}, "in MWh angegeben, die Tabelle zählt kW"),
    ],
)
def test_a_faulty_price_is_explained_and_keeps_what_was_typed(clerk, new_draft, typed, message):
    page = with_new_price(clerk, new_draft)

    assert not page.save(NEW, {"label": "Zuschlag", "unit": "€", "rows-new0-net": "5"} | typed)

    assert message in page.text
    assert page.value(f"{NEW}-label") == "Zuschlag"
    assert new_draft.components.count() == 3


def test_a_price_left_empty_is_saved_but_not_published(clerk, new_draft):
    assert EditorPage(clerk, new_draft).save()

    errors = [finding.code for finding in findings_of(new_draft) if finding.is_error]
    assert errors == ["grundpreis", "arbeitspreis", "messpreis"]


def test_a_preview_shows_the_effect_and_stores_nothing(clerk, draft):
    typed = {"label": "Zuschlag", "unit": "€/kW/Jahr", "rows-new0-net": "10"}

    page = with_new_price(clerk, draft).type(NEW, typed)

    assert "11,90" in page.text
    assert "150,00" in page.text
    assert draft.components.count() == 4


def test_a_factor_by_return_temperature_and_a_price_per_started_kw(clerk, new_draft):
    submit(clerk, add_url("input", new_draft), {"label": "Rücklauf", "unit": "°C", "example": "55"})
    typed = {"label": "Zuschlag", "unit": "€/kW/Jahr", "quantity": "aufrunden(leistung_kw)"}
    page = with_new_price(clerk, new_draft).type(NEW, typed | {"rows-new0-net": "10"})
    page.command(f"add {NEW}-factors")
    page.type(f"{NEW}-factors-new0", {"label": "Rücklauftemperatur", "shape": "band:ruecklauf"})
    page.command(f"paste {NEW}-factors-new0-rows-new0-up_to", "bis 50\t1\nüber 50\t1,2")

    page.type("in", {"leistung_kw": "14,2", "ruecklauf": "51"})

    assert trial_amounts(page)[-1] == "180.00"
    assert page.save()


def test_a_lump_sum_outlasts_a_half_typed_unit(clerk, new_draft):
    page, fixed = EditorPage(clerk, new_draft), prefix_of(new_draft.components.first())
    page.command(f"paste {fixed}-rows-new0-net", "bis 10 kW\t300 €\nje weiteres kW\t20 €/kW")

    page.type(fixed, {"unit": "€/"}).type(fixed, {"unit": "€/kW/Jahr"})

    assert trial_amounts(page)[:2] == ["300.00", "100.00"]


def test_a_minimum_bill_follows_the_code_of_the_price_that_it_names(clerk, new_draft):
    energy = new_draft.components.get(code="arbeitspreis")
    page = with_new_price(clerk, new_draft).type(prefix_of(energy), {"rows-new0-net": "10"})
    amount = 'max(0; 3000 − betrag("arbeitspreis"))'
    assert page.save(NEW, {"label": "Mindestentgelt", "unit": "€/Jahr", "amount": amount})

    assert EditorPage(clerk, new_draft).save(prefix_of(energy), {"code": "ap"})

    assert new_draft.components.last().amount == 'max(0; 3000 − betrag("ap"))'
    assert trial_amounts(EditorPage(clerk, new_draft))[-1] == "300.00"


def test_a_removed_price_comes_back(clerk, draft):
    before, page = version_data(draft), EditorPage(clerk, draft)
    page.command(f"remove prices {draft.components.first().pk}")
    assert len(page.form.prices.forms) == 3

    page.command("undo", unescape(re.search('data-text="([^"]*)"', page.text)[1]))

    assert page.save()
    assert version_data(draft) == before


def test_a_draft_changed_meanwhile_is_not_overwritten(clerk, draft):
    energy = draft.components.get(code="arbeitspreis")
    mine, theirs = EditorPage(clerk, draft), EditorPage(clerk, draft)
    assert theirs.save(prefix_of(energy), {"note": "ihre"})

    assert not mine.save(prefix_of(energy), {"note": "meine"})

    assert "wurde geändert, seit Sie" in mine.text
    assert mine.value(f"{prefix_of(energy)}-note") == "meine"
    assert draft.components.get(code="arbeitspreis").note == "ihre"


def test_a_copy_shows_its_base_price_apart_from_the_price_in_force(clerk, herten):
    copy, _ = copy_version(source=herten, starts_on=date(2022, 3, 1), rebase=False)
    energy = copy.components.get(code="arbeitspreis")
    page, row = EditorPage(clerk, copy), f"{prefix_of(energy)}-rows-{energy.rows.get().pk}"
    assert page.value(f"{row}-net") == "4,68"
    assert "Basispreis. Es gelten <strong>4,82\xa0ct/kWh" in page.text

    page.type(row, {"net": "4,70"})

    assert "Beginnt neu mit <strong>4,70\xa0ct/kWh netto</strong>. Bisher gelten 4,82" in page.text


def test_the_addresses_of_single_parts_lead_to_their_place_on_the_page(clerk, draft):
    component, clause = draft.components.first(), draft.clauses.first()
    page = EditorPage(clerk, draft)

    for address, anchor in [
        (edit_url(component), prefix_of(component)),
        (edit_url(clause), prefix_of(clause)),
        (reverse("tariffs:move_clause", args=[clause.pk]), prefix_of(clause)),
        (reverse("tariffs:remove_component", args=[component.pk]), prefix_of(component)),
        (add_url("factor", component), prefix_of(component)),
        (add_url("component", draft), "prices"),
        (add_url("clause", draft), "clauses"),
    ]:
        assert clerk.get(address).url == f"{page.url}#{anchor}"
        assert f'id="{anchor}"' in page.text


@pytest.mark.parametrize("model", [Component, PriceRow, Clause, Symbol])
def test_the_page_offers_each_field_of_the_language(clerk, draft, model):
    page = EditorPage(clerk, draft)
    offered = {name.rpartition("-")[2] for name in re.findall(r'name="([^"]+)"', page.text)}
    # These are entered as a table's shape, a row's column, or a symbol's source and window.
    derived = "table|clause|version|component|option|pric|previous|name|series|counts$|window_[lmy]"

    fields = [f.name for f in model._meta.concrete_fields if f.editable and not f.primary_key]

    assert [name for name in fields if name not in offered and not re.match(derived, name)] == []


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


def test_an_input_in_use_stays(clerk, draft):
    meter = draft.inputs.get(name="zaehler_qn")
    url = reverse("tariffs:remove_input", args=[meter.pk])
    assert "wird noch verwendet von „Messpreis“" in clerk.post(url, follow=True).text

    price = draft.components.get(code="messpreis")
    assert EditorPage(clerk, draft).command(f"remove prices {price.pk}").save()

    assert "ist entfernt" in clerk.post(url, follow=True).text


def test_prices_and_clauses_are_reordered_in_the_grid(clerk, draft):
    page, last = EditorPage(clerk, draft), draft.components.last()

    page.command(f"up prices {last.pk}").command(f"down clauses {draft.clauses.first().pk}").save()

    assert [component.code for component in draft.components.all()][2:] == [
        "messpreis",
        "arbeitspreis",
    ]
    assert [clause.code for clause in draft.clauses.all()] == ["ap", "gp", "mp"]


def test_a_condition_takes_an_option_by_its_visible_name(clerk, draft):
    energy = draft.components.get(code="arbeitspreis")
    label = draft.inputs.get(name="preisblatt").options.get(value="2").label
    page = EditorPage(clerk, draft).type(
        prefix_of(energy), {"condition": f"preisblatt ≠ „{label}“"}
    )

    assert not [finding for finding in page.preview.findings if finding.is_error]
    assert page.save()
    assert draft.components.get(code="arbeitspreis").condition == 'preisblatt ≠ "2"'


def test_the_history_says_who_changed_a_price_and_who_removed_a_part(clerk, draft):
    component = draft.components.get(code="arbeitspreis")
    row = f"{prefix_of(component)}-rows-{component.rows.get().pk}"
    EditorPage(clerk, draft).save(row, {"net": "5,00"})
    EditorPage(clerk, draft).command(f"remove prices {component.pk}").save()

    entries = clerk.get(reverse("tariffs:history", args=[draft.pk])).context["entries"]

    own = [entry for entry in entries if entry.user == "preispflege"]
    assert ("Preis", "4,68", "5,00") in [(c.label, c.old, c.new) for e in own for c in e.changes]
    assert ("Preisbestandteil Arbeitspreis", "gelöscht") in [(e.subject, e.action) for e in own]
