"""A sheet says nothing that its tariff, or the version's page, contradicts."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest
from django.urls import reverse

from pricing.engine.tables import PriceRow, Table
from pricing.engine.tariff import Input, InputKind, Option
from pricing.models import IndexSeries
from pricing.tariffs.operations import copy_version, publish_draft
from quotes.sheets.price_sheet import price_sheet
from tests.examples import load_example
from tests.pricing.engine.builders import START, book, component, rows
from tests.quotes.documents.pdfs import pdf_text

KW = Input(name="kw", label="Leistung", unit="kW")
HOUSE = Input(
    name="haus",
    label="Haus",
    kind=InputKind.CHOICE,
    options=(Option(value="efh", label="Einfamilienhaus"), Option(value="mfh", label="Wohnblock")),
)
BY_HOUSE = component(
    table=Table.CHOICE, by="haus", rows=(PriceRow(option="efh", price=Decimal(9)),)
)
BY_KW = component(table=Table.BAND, by="kw", rows=rows(("20", "9"), ("50", "8")))


@pytest.mark.parametrize(
    ("priced", "condition", "is_on_request"),
    [
        (BY_HOUSE, "", True),
        (BY_HOUSE, 'haus = "efh"', False),
        (BY_HOUSE, 'kw > 5 und nicht (haus = "mfh")', False),
        (BY_HOUSE, 'haus = "efh" oder kw > 5', True),
        (BY_KW, "kw ≤ 50", False),
        (BY_KW, "kw ≤ 50 oder (kw > 70 und kw < 80)", True),
    ],
)
def test_a_row_that_the_condition_rules_out_is_not_on_request(priced, condition, is_on_request):
    tariff = book(replace(priced, condition=condition), inputs=(KW, HOUSE))

    (item,) = price_sheet(tariff, {}, on=START).groups[0].items

    assert ("auf Anfrage" in [row.instead for row in item.rows]) == is_on_request


def test_no_column_with_vat_in_it_is_headed_as_without():
    fees = [component("5", code, vat_class="none") for code in "ab"] + [component("100", "c")]

    (table,) = price_sheet(book(*fees), {}, on=START).groups

    assert table.columns[0].vat == "19\xa0% USt."
    assert [item.rows[0].gross[0].other_vat for item in table.items] == ["ohne USt."] * 2 + [""]


def sheet_text(client, version, day):
    url = reverse("sheets:version", args=[version.pk, "pdf"])
    return pdf_text(client.get(url, {"datum": day}).content)


def test_a_replaced_version_says_so_and_ends_where_the_next_begins(client_as, user_with):
    herten, day = load_example("herten"), date(2022, 3, 1)
    publish_draft(
        version=copy_version(source=herten, starts_on=day).draft,
        starts_on=day,
        by=user_with("Freigabe"),
    )

    before, after = (sheet_text(client_as("Lesen"), herten, on) for on in ("1.2.2022", "1.4.2022"))

    assert "gültig 01.07.2021 bis 28.02.2022" in before
    assert "Abgelöst" not in before
    assert "Abgelöst. Seit dem 01.03.2022 gilt ein neues Preisblatt." in after


def test_a_drafts_sheet_is_worked_out_ahead_as_its_page_is(client_as):
    draft, _ = copy_version(source=load_example("herten"), starts_on=date(2020, 1, 1))
    link = "https://www.statistik.example/" + "/".join(["veroeffentlichungen"] * 9)
    IndexSeries.objects.filter(code="herten-lohn").update(link=link, source=f"Tarifregister {link}")

    text = sheet_text(client_as("Lesen"), draft, "1.8.2021")

    assert "35,21 41,90" in text
    assert "Vorausgerechnet mit der Anpassung zum 01.07.2021." in text
    assert text.replace(" ", "").count(link) == 2
