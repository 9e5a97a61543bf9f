"""The first release's docs show these names, so users' code and queued tasks may hold them."""

from decimal import Decimal

import pytest
from django.template import engines
from django.utils.module_loading import import_string

from pricing.engine.lines import AppliedFactor, exact_amount
from pricing.engine.tariff import Billing
from quotes.documents.letterhead import Letterhead
from quotes.documents.rendering import render_pdf
from tests.pricing.engine.builders import component
from tests.quotes.documents.pdfs import pdf_text

LETTERHEAD = Letterhead(name="Musterwärme", street="Weg 1", postcode="12345", city="Musterstadt")
CONTEXT = {"letterhead": LETTERHEAD, "address": ["Erika Mustermann"]}


@pytest.mark.parametrize(
    "path",
    [
        "customers.operations.save_customer",
        "pricing.engine.errors.Refusal",
        "quotes.documents.store.issuing",
        "quotes.notices.runs.advance_run",
    ],
)
def test_python_names_stay_where_they_were(path):
    module, _, name = path.rpartition(".")
    found = import_string(path)
    defined = getattr(found, "func", found)  # a task wraps its function
    assert (defined.__module__, defined.__name__) == (module, name)


@pytest.mark.parametrize(
    ("name", "has_letterhead", "has_address"),
    [("base", False, False), ("sheet", True, False), ("letter", True, True)],
)
def test_a_document_extends_the_layouts_by_their_first_names(name, has_letterhead, has_address):
    source = "{% extends layout %}{% block content %}Eigener Text{% endblock %}"
    template = engines["django"].from_string(source)
    html = template.render({**CONTEXT, "layout": f"documents/{name}.html"})
    assert "Eigener Text" in html
    assert ("Weg 1" in html) is has_letterhead
    assert ("Erika Mustermann" in html) is has_address


def test_the_specimen_prints_by_its_first_name():
    assert "Erika Mustermann" in pdf_text(render_pdf("documents/specimen.html", CONTEXT))


def test_an_exact_amount_takes_its_factors():
    meter = component(billing=Billing.MONTHLY, unit="€/Monat")
    surcharge = AppliedFactor("Zuschlag", "", Decimal("1.5"))
    assert exact_amount(meter, 2, Decimal("10.00"), [surcharge]) == 360
