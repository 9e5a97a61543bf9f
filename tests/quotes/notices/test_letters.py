from datetime import date
from decimal import Decimal

from customers.contracts.operations import Change, change_contract
from pricing.engine.adjustment import Waiver
from pricing.engine.contracts.terms import BasePrice, OwnTerms
from pricing.models import IndexValue
from pricing.rounds.operations import approve_round, calculate_round
from quotes.notices.occasions import Occasion
from tests.customers.netz import record_of
from tests.examples import load_example
from tests.quotes.documents.pdfs import pdf_pages
from tests.quotes.notices.helpers import contract_on, customer, finished_run, letter_to


def occasion_of(version, *day):
    return Occasion.of_round(version.rounds.get(effective_on=date(*day)))


def assert_says(page, *phrases):
    assert [phrase for phrase in phrases if phrase not in page] == [], page


def test_page_one_is_personal_and_the_rest_lets_the_customer_redo_it(herten, herten_2021):
    contract = contract_on(herten, instalment=Decimal(190))

    first, *rest = pdf_pages(letter_to(contract, herten_2021))

    assert_says(
        first,
        "Frau Erika Mustermann Musterweg 1 12345 Musterstadt",
        "Ihre Preise ab dem 1. Juli 2021",
        "Sehr geehrte Frau Mustermann,",
        "Ihre Jahreskosten bisher 2.275,55 € brutto, bei 27.000 kWh",
        "Ihre Jahreskosten neu 2.293,88 € +18,33 € (+0,8 %)",
        "191,53 € bisher 190,00 €",
        "Grundpreis, Preisblatt 1 €/kW/Jahr 34,80 41,41 35,21 41,90",
        "Arbeitspreis ct/kWh 4,79 5,70 4,82 5,74",
        "Am stärksten wirkt der Wert „Lohn“; er ist um 2,5 % gestiegen.",
        "Anteil der Brennstoffkosten an der Preisänderung: 0 % bei allen Ihren Preisen.",
    )
    assert_says(
        " ".join(rest),
        "27.000 kWh × Preis in ct/kWh ÷ 100 4,79 4,82 1.293,30 € 1.301,40 €",
        "Summe netto 1.912,23 € 1.927,63 €",
        "Umsatzsteuer 19 % 363,32 € 366,25 €",
        "190,00 € × 2.293,88 € ÷ 2.275,55 € = 191,53 € im Monat",
        "So sind die neuen Preise berechnet",
        "1,0269",
    )


def test_a_tariff_that_totals_from_gross_states_its_price_per_kwh_and_fuel_share(db):
    version = load_example("graefelfing")

    first, *rest = pdf_pages(letter_to(contract_on(version), occasion_of(version, 2011, 1, 1)))

    assert_says(
        first,
        "Je Kilowattstunde insgesamt ct/kWh 5,926 6,245",
        "91,3 % bei „Arbeitspreis“ (+2,4479 von +2,6800 €/MWh)",
        "203,60 € ein Zwölftel der Jahreskosten",
    )
    assert_says(
        rest[0],
        "27 MWh × Preis in €/MWh 59,26 62,45 1.600,02 € 1.686,15 €",
        "darin Umsatzsteuer 19 % 375,17 € 390,09 €",
    )
    assert "Baukostenzuschuss" not in " ".join(rest)


def test_a_contract_with_its_own_base_price_gets_its_own_determination(db):
    version = load_example("musterwaerme")
    base = BasePrice(Decimal("9.20"), version.starts_on)
    contract = contract_on(version, own=OwnTerms(base_prices={"arbeitspreis": base}))

    first, *rest = pdf_pages(letter_to(contract, occasion_of(version, 2026, 1, 1)))

    assert "10,10 12,02" in first  # 9,20 × 1,097555
    assert_says(" ".join(rest), "Basiswerten Ihres Vertrags", "10,097506")


def test_a_change_of_vat_alone(herten, vat_2024):
    first, second = pdf_pages(letter_to(contract_on(herten), vat_2024))

    assert_says(
        first,
        "Arbeitspreis ct/kWh 4,82 5,16 4,82 5,74",
        "Umsatzsteuer: Der gesetzliche Satz steigt von 7 % auf 19 %.",
    )
    assert "Brennstoff" not in first
    assert_says(second, "Umsatzsteuer 7 % 134,93 € –", "Jahreskosten brutto 2.062,56 € 2.293,88 €")


def test_a_levy_that_ends(db):
    version = load_example("boeblingen")
    occasion = Occasion(version=version, on=date(2025, 4, 1))

    first, _ = pdf_pages(letter_to(contract_on(version), occasion))

    assert_says(
        first,
        "Bei gleichem Verbrauch sinken Ihre Kosten",
        "Gasspeicherumlagepreis €/MWh 0,50 0,60 entfällt",
        "Diesen Posten berechnen wir nicht mehr.",
        "3.908,11 € -16,07 € (-0,4 %)",
    )


def test_a_correction_names_its_reason_and_what_it_replaces(herten, herten_2021, user_with):
    contract = contract_on(herten)
    finished_run(herten_2021)
    waivers = {"arbeitspreis": Waiver(price=Decimal("4.80"), reason="Beschluss des Rats")}
    draft = calculate_round(
        version=herten, on=date(2021, 7, 1), by=None, waivers=waivers, reason="Nachlass vergessen."
    )
    correction = approve_round(price_round=draft, by=user_with("Freigabe"))

    first = pdf_pages(letter_to(contract, Occasion.of_round(correction)))[0]

    assert_says(
        first,
        "Ihre berichtigten Preise ab dem 1. Juli 2021",
        "Grund: Nachlass vergessen.",
        "Nach der früheren Berechnung lagen Ihre Jahreskosten bei 2.293,88 €.",
        "Ihre Jahreskosten neu 2.287,45 €",
        "Wir verlangen weniger, als die Formel ergibt: Beschluss des Rats",
    )


def test_provisional_prices_say_so_and_the_final_ones_replace_them(herten, user_with):
    contract, letters = contract_on(herten), []
    for is_provisional in [True, False]:
        IndexValue.objects.update(is_provisional=is_provisional)
        reason = "Die Werte waren vorläufig." if is_provisional else ""
        draft = calculate_round(version=herten, on=date(2021, 7, 1), by=None, reason=reason)
        approved = approve_round(price_round=draft, by=user_with("Freigabe"))
        letters.append(pdf_pages(letter_to(contract, Occasion.of_round(approved)))[0])
        finished_run(Occasion.of_round(approved))

    assert_says(letters[0], "Ihre vorläufigen Preise", "teilen wir Ihnen die endgültigen mit")
    assert_says(letters[1], "Ihre endgültigen Preise", "Die endgültigen Indexwerte liegen vor.")


def test_an_instalment_already_raised_for_the_day_is_not_raised_again(herten, vat_2024):
    contract = contract_on(herten, instalment=Decimal(170))
    change_contract(
        contract=contract,
        change=Change(
            starts_on=vat_2024.on,
            version=herten,
            inputs=contract.latest_state.inputs,
            instalment=Decimal(189),
        ),
    )

    first, second = pdf_pages(letter_to(contract, vat_2024))

    assert "189,07 € vereinbart sind 189,00 €" in first
    assert_says(second, "170,00 € × 2.293,88 € ÷ 2.062,56 € = 189,07 €", "Abschlag von 189,00 €")


def test_no_letter_goes_to_a_contract_that_has_ended(herten, vat_2024):
    contract = contract_on(herten, ends_on=date(2024, 3, 31))

    assert vat_2024.letter_in(record_of(contract)) is None


def test_a_first_page_that_overflows_keeps_every_word_and_its_page_numbers(herten, herten_2021):
    supplier = herten_2021.version.tariff.supplier
    supplier.notice_closing = "\n".join(f"Zeile {number}" for number in range(1, 16))
    company = "Wohnungseigentümergemeinschaft <b>Am Großen Musterberg</b> & Söhne " + "lang " * 10
    name = "Şahin-Żółć von und zu Musterhausen-" * 3 + "Işık"
    contract = contract_on(
        herten, customer(company=company.strip(), last_name=name, street="<i>Weg</i> & 1")
    )

    pdf = letter_to(contract, herten_2021)

    pages = pdf_pages(pdf)
    assert_says(
        pages[0], "<b>Am Großen Musterberg</b> & Söhne", "Işık,", "Lieferstelle <i>Weg</i> & 1,"
    )
    assert_says(pages[1], "Zeile 15 Mit freundlichen Grüßen", "Jahreskosten brutto 2.275,55 €")
    for number, page in enumerate(pages, start=1):
        assert f"Seite {number} von {len(pages)}" in page
    assert len(pdf) < 150_000
