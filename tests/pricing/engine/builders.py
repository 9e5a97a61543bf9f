"""Small tariffs without a database."""

from datetime import date
from decimal import Decimal

from pricing.engine.book import PriceBook
from pricing.engine.clauses import Clause, Symbol
from pricing.engine.indices import Observation, Series
from pricing.engine.periods import Period
from pricing.engine.schedule import readings_on
from pricing.engine.tables import PriceRow
from pricing.engine.tariff import Component, Tariff
from pricing.engine.vat import VatClass

START = date(2024, 1, 1)
VAT = {
    "full": VatClass(code="full", name="voll", rates=((date(2007, 1, 1), Decimal(19)),)),
    "low": VatClass(code="low", name="ermäßigt", rates=((date(2007, 1, 1), Decimal(7)),)),
    "none": VatClass(code="none", name="ohne", is_taxable=False),
}


def component(price=None, code="p", **fields):
    rows = {"rows": (PriceRow(price=Decimal(price)),)} if price else {}
    return Component(**{"code": code, "label": code, "vat_class": "full"} | rows | fields)


def rows(*pairs):
    return tuple(
        PriceRow(up_to=bound and Decimal(bound), price=Decimal(price)) for bound, price in pairs
    )


def book(*components, **fields):
    tariff = Tariff(code="t", name="Test", starts_on=START, components=components, **fields)
    return PriceBook(tariff=tariff, vat_classes=VAT)


def symbol(name="I", base="100", **fields):
    return Symbol(**{"name": name, "series": name, "base_value": base and Decimal(base)} | fields)


def clause(formula, *symbols, **fields):
    defaults = {"code": "c", "label": "Klausel", "price_symbol": "P0", "months": (1,)}
    return Clause(formula=formula, symbols=symbols or (symbol(),), **defaults | fields)


def indexed(the_clause, price="100.00", **fields):
    return book(component(price, clause="c"), clauses=(the_clause,), **fields)


def series(code, values, base_year=None):
    found = {Period.from_key(key): Decimal(value) for key, value in values.items()}
    edition = {period: Observation(period, value) for period, value in found.items()}
    frequency = next(iter(found)).frequency
    return {code: Series(code=code, name=code, frequency=frequency, editions={base_year: edition})}


def approved(the_book, indices, *days, waivers=None):
    for day in map(date.fromisoformat, days):
        readings = readings_on(the_book.tariff, indices, day)
        the_book = the_book.ending_with(the_book.adjusted(day, readings, waivers))
    return the_book


def price(the_book, day, key="p"):
    return str(the_book.level(date.fromisoformat(day)).prices[key].price)
