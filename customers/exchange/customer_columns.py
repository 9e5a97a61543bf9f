"""The columns of a customer list, under our headings and those of other programs.

The synonyms come from DATEV, Lexware, SAP, Outlook and Google. They only make the first guess.
"""

from collections.abc import Sequence

from customers.exchange import addresses
from customers.exchange.addresses import settle_street_columns
from customers.exchange.tables import ListTable, Target, guess_by_headings

BUSINESS = "business_"  # begins the keys of an address book's second address
SECOND = "second_"  # and this those of the second holder

CUSTOMER_NUMBER = (
    *("Kd.-Nr.", "Kunden-Nr.", "Kd.-Nummer", "KNr", "Kunden-ID", "KUNNR"),
    *("Customer Number", "Customer No.", "Customer ID"),
)
ACCOUNT_NUMBER = (
    *("Debitor", "Debitorennummer", "Debitoren-Nr.", "Debitor-Nr.", "Debitorenkonto", "Konto"),
    *("Geschäftspartnernummer", "Geschäftspartner-Nr.", "GP-Nr.", "GP-Nummer", "GPartner"),
)


def _datev(name: str, kind: str) -> tuple[str, ...]:
    return tuple(f"{name} ({word} {kind})" for word in ("Adressattyp", "Adressatentyp"))


_NAME = [
    Target("number", "Kundennummer", CUSTOMER_NUMBER, ACCOUNT_NUMBER),
    Target(
        "company",
        "Firma",
        (
            *("Firmenname", "Unternehmen", "Firmenbezeichnung", "Company", "NAME_ORG1"),
            *("Organization Name", "Organization 1 - Name", *_datev("Name", "Unternehmen")),
        ),
        ("Organisation", "Firma 1"),
        stand_ins=("name", "last_name"),
    ),
    Target("salutation", "Anrede", ("Salutation", "ANRED"), ("Anredetext", "TITLE_MEDI")),
    Target(
        "title",
        "Titel",
        ("Titel/Akad. Grad", "Akad. Titel", "Akad. Grad"),
        ("Title", "Name Prefix"),
    ),
    Target(
        "first_name",
        "Vorname",
        (
            "Vornamen",
            "First Name",
            "Given Name",
            "NAME_FIRST",
            *_datev("Vorname", "natürl. Person"),
        ),
        stand_ins=("name",),
    ),
    Target(
        "last_name",
        "Nachname",
        (
            *("Familienname", "Zuname", "Last Name", "Family Name", "Surname", "NAME_LAST"),
            *_datev("Name", "natürl. Person"),
        ),
        stand_ins=("name", "company"),
    ),
    Target("particle", "Namensvorsatz", ("Vorsatzwort",)),
    Target(
        "name",
        "Name in einer Spalte",
        (
            *("Name", "Name 1", "Kundenname", "Name/Firma", "Firma/Name", "Name, Vorname"),
            *("Nachname, Vorname", "Vorname Nachname", "Vor- und Nachname", "Nachname/Firma"),
            *("Full Name", *_datev("Name", "keine Angabe")),
        ),
    ),
]
_SECOND_HOLDER = [
    Target(f"{SECOND}{key}", f"{name} (zweite Person)", (f"{name} 2", f"{name} Partner"))
    for key, name in {
        "salutation": "Anrede",
        "title": "Titel",
        "first_name": "Vorname",
        "last_name": "Nachname",
    }.items()
]
_ADDRESS = [
    Target("address_extra", "Adresszusatz", ("c/o",), (
        "Name 2", "Namenszusatz", "NAME_ORG2", "Zusatz", "Adresszusatz 1",
        "Address 1 - Extended Address",
    )),
    Target("street", "Straße", addresses.STREET, (
        "Straße privat", "Home Street", "Address 1 - Street", "Straße 1", *addresses.WHOLE_ADDRESS,
    ), stand_ins=("address", "post_box", f"{BUSINESS}street")),
    Target("house_number", "Hausnummer", addresses.HOUSE_NUMBER),
    Target("house_addition", "Hausnummernzusatz", (*addresses.HOUSE_ADDITION, "HOUSE_NUM2")),
    Target("postcode", "PLZ", addresses.POSTCODE, (
        "Postleitzahl privat", "PLZ privat", "Home Postal Code", "Address 1 - Postal Code", "PLZ 1",
    ), stand_ins=("postcode_city", "address", f"{BUSINESS}postcode")),
    Target("city", "Ort", addresses.CITY, (
        "Ort privat", "Home City", "Address 1 - City", "Ort 1",
    ), stand_ins=("postcode_city", "address", f"{BUSINESS}city")),
    Target("country", "Land", (
        "Länderkennzeichen", "LKZ", "Ländercode", "Länderschlüssel", "Lnd", "Land/Region",
        "Country", "Country Code", "LAND1",
    ), (
        "Land/Region privat", "Land privat", "Home Country/Region", "Home Country",
        "Address 1 - Country", "Staat",
    )),
    Target("postcode_city", "PLZ und Ort", addresses.POSTCODE_CITY),
    Target("address", "Anschrift in einer Spalte", (), (
        *addresses.WHOLE_ADDRESS, "Address 1 - Formatted",
    )),
    Target("post_box", "Postfach", ("PO Box", "PFACH", "Postfachnummer"), (
        "Postfach privat", "Home Address PO Box", "Address 1 - PO Box",
    )),
    Target("post_box_postcode", "PLZ des Postfachs", (
        "PLZ Postfach", "Postfach PLZ", "Postleitzahl Postfach", "PSTL2", "POST_CODE2",
    )),
    Target("address_kind", "Adressart (STR oder PF)", ("Adressart",)),
]  # fmt: skip
_BUSINESS_ADDRESS = [
    Target(f"{BUSINESS}street", "Straße geschäftlich", ("Business Street",)),
    Target(
        f"{BUSINESS}postcode",
        "PLZ geschäftlich",
        ("Postleitzahl geschäftlich", "Business Postal Code"),
    ),
    Target(f"{BUSINESS}city", "Ort geschäftlich", ("Business City",)),
    Target(
        f"{BUSINESS}country",
        "Land geschäftlich",
        ("Land/Region geschäftlich", "Business Country/Region", "Business Country"),
    ),
    Target(f"{BUSINESS}post_box", "Postfach geschäftlich", ("Business Address PO Box",)),
]
_REACH = [
    Target(
        "email",
        "E-Mail",
        ("E-Mail-Adresse", "Mail", "Mailadresse", "E-mail Address", "SMTP_ADDR"),
        ("E-Mail 1", "E-mail 1 - Value"),
        may_repeat=True,
        stand_ins=("delivery",),
    ),
    Target(
        "phone",
        "Telefon",
        ("Tel.", "Telefonnummer", "Tel.-Nr.", "Telefon-Nr.", "Phone", "TELF1", "TEL_NUMBER"),
        (
            *("Telefon 1", "Telefon privat", "Telefon geschäftlich", "Home Phone"),
            *("Business Phone", "Phone 1 - Value", "Mobiltelefon", "Mobil", "Mobile Phone"),
        ),
        may_repeat=True,
    ),
    Target("delivery", "Zustellung", ("Versand", "Versandart", "Zustellart")),
    Target("notes", "Notizen", ("Notiz", "Bemerkung", "Bemerkungen", "Notes")),
]
TARGET_GROUPS: dict[str, Sequence[Target]] = {
    "Kunde": _NAME,
    "Anschrift": _ADDRESS,
    "Kontakt": _REACH,
    "Zweite Person": _SECOND_HOLDER,
    "Geschäftliche Anschrift": _BUSINESS_ADDRESS,
}


def guess_customer_columns(table: ListTable) -> None:
    """Guess by the headings, and then settle those that mean different things in other lists."""
    guess_by_headings(table, table.known.values())
    settle_street_columns(table)
    if (column := table.free_column_headed("Kunde", "Geschäftspartner", "Partner")) is not None:
        is_number = table.has("name", "last_name") and all(
            any(map(str.isdecimal, cell)) for cell in table.first_cells(column)
        )
        key = "number" if is_number else "name"
        if table.first_cells(column) and not table.has(key, "number" if is_number else "last_name"):
            table.guess(column, key)
    if (
        not table.has("number")
        and (column := table.free_column_headed("Nr.", "Nummer")) is not None
    ):
        table.guess(column, "number")


def missing_customer_targets(table: ListTable) -> list[str]:
    """Return the keys of what every customer needs and no column gives."""
    givers = {
        "last_name": ("name", "company"),
        "street": ("post_box", "address", f"{BUSINESS}street"),
        "postcode": ("postcode_city", "address", f"{BUSINESS}postcode", "post_box_postcode"),
        "city": ("postcode_city", "address", f"{BUSINESS}city"),
    }
    return [key for key, others in givers.items() if not table.has(key, *others)]
