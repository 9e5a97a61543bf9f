"""The determination of clauses that none of the example tariffs has."""

from datetime import date
from decimal import Decimal

from pricing.engine.adjustment import Waiver
from pricing.engine.book import PriceBook
from pricing.engine.clauses import Clause, Element, Rounding, Symbol
from pricing.engine.contracts.stage import Stage
from pricing.engine.contracts.terms import BasePrice, BaseValue, OwnTerms
from pricing.engine.contracts.timeline import Timeline
from pricing.engine.contracts.version import PricedVersion
from pricing.engine.indices import Observation, Series
from pricing.engine.periods import Frequency, Period
from pricing.engine.schedule import readings_on
from pricing.engine.tables import PriceRow
from pricing.engine.tariff import Billing, Component, Tariff
from pricing.engine.vat import VatClass
from pricing.engine.windows import Window, WindowKind
from quotes.documents.letterhead import Letterhead
from quotes.documents.rendering import render_pdf
from quotes.sheets.determination import determine
from tests.quotes.documents.pdfs import pdf_text

ON = date(2024, 1, 1)
LETTERHEAD = Letterhead(name="Musterwärme", street="Weg 1", postcode="12345", city="Musterstadt")
VAT = {"voll": VatClass(code="voll", name="voll", rates=((date(2007, 1, 1), Decimal(19)),))}


def book_with(*values, formula="AP = AP0 * G/G0", weights="", waivers=None, **terms):
    """49,50 €/MWh at a gas index of 90, whose `values` are those up to December 2023."""
    december = Period.from_key("2023-12")
    periods = december.shifted(1 - len(values)).through(december)
    edition = {p: Observation(p, Decimal(v)) for p, v in zip(periods, values, strict=True)}
    series = Series(
        code="gas", name="Erdgas", frequency=Frequency.MONTHLY, editions={None: edition}
    )
    window = Window(kind=WindowKind.MEAN, length=len(values), weights=weights)
    gas = Symbol(
        name="G", series="gas", element=Element.FUEL, window=window, base_value=Decimal(90)
    )
    clause = Clause(
        code="ap",
        label="Arbeitspreis",
        formula=formula,
        price_symbol="AP0",
        symbols=(gas,),
        months=(1,),
        **terms,
    )
    component = Component(
        code="ap",
        label="Arbeitspreis",
        billing=Billing.CONSUMPTION,
        unit="€/MWh",
        vat_class="voll",
        clause="ap",
        rows=(PriceRow(price=Decimal("49.50")),),
    )
    tariff = Tariff(
        code="t",
        name="Test",
        starts_on=date(2023, 1, 1),
        components=(component,),
        clauses=(clause,),
    )
    book = PriceBook(tariff=tariff, vat_classes=VAT)
    return book.ending_with(book.adjusted(ON, readings_on(tariff, {"gas": series}, ON), waivers))


def printed(book):
    context = {"letterhead": LETTERHEAD, "determination": determine(book, on=ON)}
    return pdf_text(render_pdf("quotes/sheets/determination.html", context))


def test_an_exact_tie_can_be_redone_with_the_printed_factor():
    text = printed(book_with("90.1"))
    # 49,50 × 1,001111 would give 49,55, and so would any number of further ones.
    assert "Zum Nachrechnen nehmen Sie 1,001112" in text
    assert "49,50 58,91 49,555 49,50 49,56 58,98 +0,1 %" in text


def test_each_value_of_a_weighted_window_is_printed_with_the_mean():
    weights = "170; 150; 130; 80; 40; 40/3; 40/3; 40/3; 30; 80; 120; 160"
    text = printed(
        book_with("100.0", "110.0", "121.0", weights=weights, rounding=Rounding(mean_places=1))
    )

    assert "Oktober 2023 80 100,0 November 2023 120 110,0 Dezember 2023 160 121,0" in text
    assert "Summe aus Wert × Gewicht 40.560" in text
    assert "Mittelwert (Summe ÷ 360) 112,666667… gerundet 112,7" in text


def test_a_term_after_the_bracket_is_worked_out_in_full():
    text = printed(book_with("99", formula="AP = AP0 * (0,5 + 0,5 * G/G0) + 1,20"))
    assert "+ 1,20 = 53,175 €/MWh" in text
    assert "53,18 63,28" in text


def test_a_waiver_shows_both_prices_and_the_reason():
    waivers = {"ap": Waiver(price=Decimal("52"), reason="Treue <b>lohnt</b> sich")}
    text = printed(book_with("99", waivers=waivers))
    assert "Die Formel ergibt 54,45" in text
    assert "wir verlangen nur 52,00" in text
    assert "Treue <b>lohnt</b> sich" in text
    assert "Anteil der Brennstoffkosten beträgt 198,0 %" in text


def test_a_change_below_the_threshold_is_explained():
    text = printed(book_with("90.9", threshold_percent=Decimal(2)))
    assert "Die Formel ergibt 50,00 €/MWh; das liegt unter der Schwelle" in text
    assert "lässt sich kein Anteil der Brennstoffkosten angeben" in text


def test_a_chained_clause_names_the_base_that_it_used():
    assert "90 Wert der letzten Änderung" in printed(book_with("99", is_chained=True))


def test_a_contract_with_its_own_bases_gets_its_own_figures():
    since = date(2023, 6, 1)
    own = OwnTerms(
        base_prices={"ap": BasePrice(Decimal("60.00"), since)},
        base_values={"ap.G": BaseValue(Decimal(96), since)},
    )
    version = PricedVersion(book_with("108"), {})
    timeline = Timeline([Stage(starts_on=since, version=version, inputs={}, own=own)])
    text = printed(timeline.book_behind(timeline.change_on(ON)))
    assert "Basiswerten Ihres Vertrags" in text
    assert "96 laut Vertrag" in text
    assert "60,00 71,40 67,50 60,00 67,50 80,33 +12,5 %" in text


def test_the_history_steps_up_with_the_price():
    (chart,) = determine(book_with("99"), on=ON).history
    before, after = chart.steps
    assert (before.price, after.price) == (Decimal("49.50"), Decimal("54.45"))
    assert after.y < before.y
