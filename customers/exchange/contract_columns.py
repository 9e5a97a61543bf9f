"""The columns of a contract list that mean the same under every tariff."""

import re
from collections.abc import Collection, Sequence

from customers.exchange import addresses
from customers.exchange.addresses import holds_whole_addresses, settle_street_columns
from customers.exchange.customer_columns import ACCOUNT_NUMBER, CUSTOMER_NUMBER
from customers.exchange.tables import ListTable, Target, guess_by_headings
from customers.exchange.unit_columns import UNIT

_SITE = (
    *("Lieferstelle", "Abnahmestelle", "Verbrauchsstelle", "Objekt", "Lieferanschrift"),
    *("Lieferadresse", "Objektadresse", "Anlagenstandort", "Standort"),
)
PLAIN_ADDRESS = {
    "street": (*addresses.STREET, *addresses.WHOLE_ADDRESS),
    "house_number": addresses.HOUSE_NUMBER,
    "house_addition": addresses.HOUSE_ADDITION,
    "postcode": addresses.POSTCODE,
    "city": addresses.CITY,
    "postcode_city": addresses.POSTCODE_CITY,
}
_STREET_WITH_NUMBER = re.compile(r"[^\W\d]{3}\D* \d{1,4} ?[a-z]?(?:[-/]\d+)?", re.IGNORECASE)


def _of_site(key: str, *headings: str) -> Target:
    spellings = [
        spelling
        for heading in headings or PLAIN_ADDRESS[key]
        for site in (*_SITE, "Liefer")
        for spelling in (f"{site} {heading}", f"{heading} {site}", f"{heading} der {site}")
    ]
    return Target(key, spellings[0], tuple(spellings), stand_ins=("postcode_city", "address"))


def _months(key: str, *names: str) -> Target:
    units = ("(Monate)", "in Monaten", "(Jahre)", "in Jahren")
    label, *synonyms = (f"{name} {unit}" for name in names for unit in units)
    return Target(key, label, (*synonyms, names[0]))


_CONTRACT = [
    Target(
        "number",
        "Vertragsnummer",
        ("Vertrags-Nr.", "Vertr.-Nr.", "Vertrag-Nr."),
        ("Vertrag",),
        stand_ins=("customer",),
    ),
    Target("customer", "Kundennummer", CUSTOMER_NUMBER, ACCOUNT_NUMBER),
    Target("name", "Kundenname"),  # exported for the reader's sake, and not imported
    Target("tariff", "Tarif", ("Tarifkürzel",), ("Tarifname",)),
    Target("version", "Tarifversion", ("Tarifversion ab",)),
    Target(
        "starts_on",
        "Beginn",
        ("Vertragsbeginn", "Lieferbeginn", "Laufzeit von"),
        ("Start", "Von", "Gültig von"),
    ),
    Target(
        "ends_on", "Ende", ("Vertragsende", "Lieferende", "Laufzeit bis"), ("Bis", "Gültig bis")
    ),
    Target("valid_from", "Gültig ab", ("Änderung ab",), stand_ins=("starts_on",)),
    Target(
        "instalment",
        "Abschlag",
        tuple(
            f"{name} {basis}"
            for name in (
                *("Abschlag", "Abschlag monatlich", "Monatlicher Abschlag", "Monatsabschlag"),
                *("Abschlag mtl.", "mtl. Abschlag", "Abschlag pro Monat", "Abschlagsbetrag"),
            )
            for basis in ("", "brutto")
        ),
    ),
    Target("bases_since", "Basis gilt seit"),
    Target("discount", "Nachlass %", ("Rabatt %",)),
    Target("discounts_end_on", "Nachlass bis", ("Rabatt bis",)),
    _months("term_months", "Erstlaufzeit", "Laufzeit", "Vertragslaufzeit"),
    _months("renewal_months", "Verlängerung"),
    # These two come first, since the next takes „Kündigungsfrist“ with any unit.
    Target("notice_weeks", "Kündigungsfrist (Wochen)", ("Kündigungsfrist in Wochen",)),
    Target("notice_days", "Kündigungsfrist (Tage)", ("Kündigungsfrist in Tagen",)),
    _months("notice_months", "Kündigungsfrist"),
    Target("notice_to", "Kündbar jeweils zum"),
    Target("term_starts_on", "Laufzeit zählt ab"),
]
_SITE_ADDRESS = [
    Target("address", "Lieferstelle in einer Spalte"),
    *(_of_site(key) for key in PLAIN_ADDRESS),
    _of_site("label", "Bezeichnung"),
]
TARGET_GROUPS: dict[str, Sequence[Target]] = {
    "Vertrag": [*_CONTRACT, Target(UNIT, "Einheit der Zahl daneben", may_repeat=True)],
    "Lieferstelle": _SITE_ADDRESS,
}


def guess_contract_columns(table: ListTable, *, input_names: Collection[str]) -> None:
    """Guess these columns. One that has exactly an input's name is left to its tariff."""
    reserved = [at for at, heading in enumerate(table.heading.cells) if heading in input_names]
    guess_by_headings(table, [*_CONTRACT, *_SITE_ADDRESS], reserved=reserved)
    site = table.free_column_headed(*_SITE)
    if site is not None and site not in reserved and not table.has("street", "address"):
        cells = table.first_cells(site)
        if holds_whole_addresses(table, site):
            table.guess(site, "address")
        elif cells and all(map(_STREET_WITH_NUMBER.fullmatch, cells)):
            table.guess(site, "street")
    # A plain address is the site's, unless the list has both.
    has_both = table.has("street") and _has_plain_street(table)
    if not (table.has("address") or has_both):
        _guess_plain_address(table)
    settle_street_columns(table)
    # Other lists have a day under these headings.
    dates = table.free_column_headed("Kündbar zum", "Kündigung zum", "Kündigungstermin")
    if dates is not None and not table.has("notice_to"):
        cells = table.first_cells(dates)
        if cells and not any(map(str.isdecimal, "".join(cells))):
            table.guess(dates, "notice_to")


def missing_contract_targets(table: ListTable) -> list[str]:
    """Return what is missing. A known contract needs its number, a new one customer and start."""
    if table.has("number"):
        return []
    givers = {"customer": (), "starts_on": ("valid_from",)}
    return [key for key, others in givers.items() if not table.has(key, *others)]


def _guess_plain_address(table: ListTable) -> None:
    for key, headings in PLAIN_ADDRESS.items():
        if not table.has(key) and (column := table.free_column_headed(*headings)) is not None:
            table.guess(column, key)


def _has_plain_street(table: ListTable) -> bool:
    return table.free_column_headed(*PLAIN_ADDRESS["street"]) is not None
