from datetime import date
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from pricing.engine.errors import Refusal
from pricing.models import Tariff, TariffVersion
from pricing.models.tariffs import DURATION_FIELDS
from pricing.tariffs.comparison import part_changes
from pricing.tariffs.files.exporting import export_tariff, version_data
from pricing.tariffs.operations import copy_version, delete_version, publish_draft, raise_prices
from pricing.tariffs.patterns import patterns
from tests.examples import load_example
from tests.pricing.tariffs.pages import (
    EditorPage,
    PublishPage,
    add_url,
    edit_url,
    entries_on,
    prefix_of,
    submit,
)


def url(name, record):
    return reverse(f"tariffs:{name}", args=[record.pk])


def upload(content):
    return SimpleUploadedFile("datei", content.encode())


def test_a_version_shows_the_prices_of_a_day_and_links_its_rounds(client_as, herten):
    page = client_as("Lesen").get(herten.get_absolute_url(), {"stand": "01.07.2021"}).text

    for text in ("35,21", "41,90", "Basispreis 34,29", "über 0,75 bis 2,50", "zum 01.07.2022"):
        assert text in page
    assert herten.rounds.last().get_absolute_url() in page
    assert "Bearbeiten" not in page


def test_a_finding_links_to_its_part(clerk):
    source = load_example("schmalegg")
    draft, _ = copy_version(source=source, starts_on=source.starts_on)

    response = clerk.get(draft.get_absolute_url())

    finding = next(f for f in response.context["sheet"].findings if "5,72" in f.message)
    assert f'href="#component-{finding.code}"' in response.text
    assert f'id="component-{finding.code}"' in response.text


def test_a_broken_draft_still_opens_and_is_not_published(client_as, draft):
    draft.inputs.filter(name="leistung_kw").update(ask_when="leistung_kw > 0")
    TariffVersion.objects.filter(pk=draft.pk).update(starts_on=date(1990, 1, 1))
    admin = client_as("Admin")

    assert "im Kreis" in admin.get(draft.get_absolute_url()).text
    assert "Fehler gefunden" in admin.post(url("publish", draft), {"starts_on": "1.1.2020"}).text
    draft.refresh_from_db()
    assert (draft.is_published, draft.starts_on) == (False, date(1990, 1, 1))


def test_raising_rounds_half_up_and_leaves_the_other_components(draft):
    chosen = [draft.components.get(code="arbeitspreis")]

    (change,) = raise_prices(version=draft, components=chosen, percent=Decimal("12.5"))

    assert change.new.price.price == Decimal("5.27")  # 5,265


def test_the_comparison_names_what_differs(clerk, herten, draft):
    clause = prefix_of(draft.clauses.get(code="mp"))
    EditorPage(clerk, draft).save(clause, {"symbol-L-base_value": "18,50"})
    submit(clerk, add_url("input", draft), {"label": "Etage"})

    found = {
        p.part: (p.action, [(c.old, c.new) for c in p.changes]) for p in part_changes(herten, draft)
    }

    assert found == {
        "Version": ("geändert", [("01.07.2019", "01.01.2020")]),
        "Eingabe „Etage“": ("neu", []),
        "Preisänderungsklausel „Messpreis“, Symbol „L“": ("geändert", [("18,08", "18,50")]),
    }


def test_only_freigabe_publishes(clerk, client_as, draft):
    assert clerk.post(url("publish", draft), {"starts_on": "1.2.2020"}).status_code == 403

    assert PublishPage(client_as("Freigabe"), draft, "1.2.2020").confirm_all().publish()

    draft.refresh_from_db()
    assert (draft.starts_on, draft.published_by.username) == (date(2020, 2, 1), "freigabe")


def test_no_route_changes_a_published_version(client_as, user_with, draft):
    admin, component = client_as("Admin"), draft.components.get(code="arbeitspreis")
    parts = [component, draft.inputs.last(), draft.clauses.last()]
    editor = url("edit_draft", draft)
    posts = [
        (edit_url(parts[1]), entries_on(admin, edit_url(parts[1])) | {"label": "Anders"}),
        (editor, entries_on(admin, editor) | {f"{prefix_of(component)}-label": "Anders"}),
        (edit_url(component), {"label": "Anders"}),
        (url("add_short_input", draft), {"input-label": "Etage", "input-kind": "number"}),
    ]
    for part in parts:
        kind = part._meta.model_name
        posts += [
            (url(f"move_{kind}", part), {"direction": "up"}),
            (url(f"remove_{kind}", part), {}),
        ]
    publish_draft(version=draft, starts_on=draft.starts_on, by=user_with("Admin"))
    before = version_data(draft)
    changed_file = export_tariff(draft.tariff).replace("4,68", "9,99")
    posts += [
        (add_url("factor", component), {"label": "Doppelt", "table": "flat", "by": "2"}),
        (
            url("edit_version", draft),
            {"starts_on": "1.1.2030", "totals_from": "gross", "seen": "x"},
        ),
        (url("raise", draft), {"percent": "5", "components": [component.pk]}),
        (url("take_prices", draft), {}),
        (url("publish", draft), {"starts_on": "1.1.2030"}),
        (
            url("import_tables", draft),
            {"file": upload("Kürzel;Preis\narbeitspreis;9"), "confirm": ""},
        ),
        (
            reverse("tariffs:import"),
            {"file": upload(changed_file), "supplier": draft.tariff.supplier_id, "confirm": ""},
        ),
    ]

    for target, data in posts:
        assert "ist veröffentlicht und" in admin.post(target, data, follow=True).text, target

    draft.refresh_from_db()
    assert version_data(draft) == before
    assert admin.get(edit_url(component)).status_code == 422
    assert (
        admin.get(reverse("admin:pricing_tariff_delete", args=[draft.tariff_id])).status_code == 403
    )


def test_what_is_in_use_is_not_deleted(client_as, herten, draft):
    admin = client_as("Admin")

    refused = admin.post(url("delete_version", herten), follow=True).text
    assert "ist in Gebrauch (Preisanpassungen)" in refused
    assert "veröffentlichte Versionen" in admin.post(url("delete", herten.tariff), follow=True).text
    admin.post(url("delete_version", draft))

    assert list(TariffVersion.objects.all()) == [herten]


def test_an_unused_version_is_withdrawn_only_by_who_may_publish(user_with, draft):
    publish_draft(version=draft, starts_on=draft.starts_on, by=user_with("Freigabe"))
    with pytest.raises(Refusal, match="wer auch veröffentlichen darf"):
        delete_version(version=draft, by=user_with("Preispflege"))

    delete_version(version=draft, by=user_with("Preispflege", "Freigabe"))

    assert TariffVersion.objects.count() == 1


def test_the_public_page_is_switched_on_while_the_kind_stays(clerk, herten):
    clerk.post(url("edit", herten.tariff), {"name": "Neu", "kind": "service", "is_public": "on"})

    assert Tariff.objects.values_list("name", "kind", "is_public").get() == ("Neu", "heat", True)


def test_a_renewal_needs_a_term(clerk, herten):
    settings = {"name": "Herten", "renewal_months": 60, "notice_months": 9}
    assert clerk.post(url("edit", herten.tariff), settings).status_code == 200

    page = clerk.post(url("edit", herten.tariff), settings | {"term_months": 120}, follow=True)

    assert Tariff.objects.values_list(*DURATION_FIELDS).get() == (120, 60, 9, None, None, "")
    assert "10 Jahre" in page.text


@pytest.mark.parametrize("pattern", patterns())
def test_each_pattern_opens_in_the_editor_and_its_gross_prices_follow_vat(
    clerk, new_draft, pattern
):
    start = {"name": "Neu", "starts_on": "1.1.2026", "supplier": new_draft.tariff.supplier_id}

    response = clerk.post(reverse("tariffs:add"), start | {"pattern": pattern})

    draft = TariffVersion.objects.get(tariff__code="neu")
    assert response.url == url("edit_draft", draft)
    assert (draft.starts_on, draft.gross_follows_vat) == (date(2026, 1, 1), True)
    assert EditorPage(clerk, draft).faults == []


def test_a_tariff_starts_as_a_copy_of_another_with_its_prices_in_force(clerk, herten):
    start = {"name": "Neu", "starts_on": "1.3.2022", "supplier": herten.tariff.supplier_id}

    clerk.post(reverse("tariffs:add"), start | {"pattern": "copy", "original": herten.pk})

    draft = TariffVersion.objects.get(tariff__code="neu")
    assert draft.continues is None
    assert draft.components.get(code="arbeitspreis").rows.get().price == Decimal("4.82")
    assert herten.tariff.versions.count() == 1


@pytest.mark.parametrize(
    ("roles", "rounds"), [(["Preispflege"], 0), (["Preispflege", "Freigabe"], 2)]
)
def test_an_import_publishes_only_for_who_may_publish_and_approve(client_as, herten, roles, rounds):
    client = client_as(*roles)
    text = client.get(url("export", herten.tariff)).getvalue().decode()
    text = text.replace('code = "herten"', 'code = "zweiter"')
    data = {"supplier": herten.tariff.supplier_id, "publish": "on"}

    assert "Vorschau" in client.post(reverse("tariffs:import"), data | {"file": upload(text)}).text
    assert Tariff.objects.count() == 1
    client.post(reverse("tariffs:import"), data | {"file": upload(text), "confirm": ""})

    version = TariffVersion.objects.get(tariff__code="zweiter")
    assert (version.is_published, version.rounds.count()) == (bool(rounds), rounds)
    assert version_data(version) == version_data(herten)
