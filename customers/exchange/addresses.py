"""Addresses as lists keep them: in one column or many, with a post box or a country code."""

import re
from dataclasses import dataclass, replace

from customers.exchange.cells import is_date_or_scientific, one_line, whole_number
from customers.exchange.countries import AMBIGUOUS_CODES, country_name, is_country
from customers.exchange.lines import ListLine
from customers.exchange.tables import ListTable
from customers.models.addressing import POST_BOX
from customers.rules import is_german_postcode
from pricing.common.spreadsheets.columns import plain
from pricing.engine.errors import Refusal, quoted

STREET = (
    *("Straße", "Str.", "Straße und Hausnummer", "Straße, Hausnummer", "Straße/Nr."),
    *("Straße, Hausnr.", "Straße und Nr.", "Straße u. Hausnr.", "Straße und Hausnr.", "Str./Nr."),
    *("Str., Hausnr.", "Straße/HNr.", "Straßenname", "Street", "STRAS"),
)
WHOLE_ADDRESS = ("Anschrift", "Adresse", "Address")
HOUSE_NUMBER = ("Hausnummer", "Hausnr.", "HNr.", "Hs.-Nr.", "House Number", "HOUSE_NUM1")
HOUSE_ADDITION = ("Hausnummernzusatz", "Hausnummerzusatz", "Hausnr.-Zusatz", "HNr-Zusatz")
POSTCODE = (
    *("PLZ", "Postleitzahl", "Postleitz.", "Postcode", "Postal Code", "ZIP", "ZIP Code"),
    *("PSTLZ", "POST_CODE1"),
)
CITY = ("Ort", "Stadt", "Wohnort", "Ortsname", "City", "ORT01", "CITY1")
POSTCODE_CITY = ("PLZ und Ort", "PLZ Ort", "Postleitzahl Ort")

_POSTCODE = r"(?:[A-Z]{1,3}[- ])?\d{4,5}(?: ?[A-Z]{2}(?= ))?"
_TOWN = re.compile(rf"({_POSTCODE}),? (\D.*)")
_STREET_AND_TOWN = re.compile(rf"(.*?\S) ({_POSTCODE} \D+)")
_BETWEEN_PARTS = re.compile(r"[,;\n|·]| [-–/] (?=\d{4,5} )")
_TOWN_THEN_POSTCODE = re.compile(r"(\D+) (\d{5})")
_COUNTRY_PREFIX = re.compile(r"([A-Z]{1,3})(?:\s*-\s*| (?=\d{4,5}$))(\d{4,5}(?: ?[A-Z]{2})?)")
# Excel takes „5 a“ for five in the morning, and shows a date without a format as a count of days.
_TIME_OR_DAY_COUNT = re.compile(r"\d\d?:\d\d.*|[3-5]\d{4}|0[.,]\d{3,}")


@dataclass(frozen=True)
class ListedAddress:
    """A listed address is one line's address in the fields in which we store it."""

    street: str = ""
    postcode: str = ""
    city: str = ""
    country: str = ""  # empty for Germany
    extra: str = ""  # what stands before the street in a whole address
    note: str = ""


def read_address(line: ListLine, *, prefix: str = "", is_abroad: bool = False) -> ListedAddress:
    """Read the targets that begin with `prefix`. `is_abroad` counts if no country is named."""
    address = _from_parts(line, prefix)
    if line[f"{prefix}address"] and not (address.street and address.postcode):
        with line.blaming(f"{prefix}address"):
            address = _whole_address(line[f"{prefix}address"])
    if prefixed := _COUNTRY_PREFIX.fullmatch(address.postcode):
        country = address.country or country_name(prefixed[1])
        address, is_abroad = replace(address, postcode=prefixed[2], country=country), False
    if named := one_line(line[f"{prefix}country"]):
        with line.blaming(f"{prefix}country"):
            address = replace(address, country=_country(named, address.postcode))
    if not (address.country or (is_abroad and f"{prefix}country" not in line)):
        address = replace(address, postcode=_german_postcode(address.postcode))
    _show_as_read(line, prefix, address)
    return address


def split_address(text: str) -> ListedAddress | None:
    """Take `Halle 2, Am Werk 7, 12345 Musterstadt` apart, or return None if it is no address."""
    parts = [one_line(part) for part in _BETWEEN_PARTS.split(text[:400]) if part.strip()]
    for at in reversed(range(len(parts))):
        if parts[at].isdecimal() and len(parts[at]) > 3 and parts[at + 1 :]:  # „12345, Ort“
            parts[at : at + 2] = [f"{parts[at]} {parts[at + 1]}"]
        elif not _TOWN.fullmatch(parts[at]) and (joined := _STREET_AND_TOWN.fullmatch(parts[at])):
            parts[at : at + 1] = joined.groups()
    towns = [(at, town) for at, part in enumerate(parts) if (town := _TOWN.fullmatch(part))]
    if not towns or len(parts) < 2:
        return None
    at, town = towns[-1]
    before, after = (parts[:at], parts[at + 1 :]) if at else (parts[1:], [])
    if len(before) > 1 and before[-1][0].isdecimal() and len(before[-1]) < 8:  # „Am Werk, 7“
        before[-2:] = [" ".join(before[-2:])]
    # The street is the last part with a house number.
    street = next((part for part in reversed(before) if re.search(r"\d", part)), before[-1])
    country = country_name(after.pop()) if after and is_country(after[-1]) else ""
    extra = ", ".join(part for part in (*before, *after) if part is not street)
    return ListedAddress(street, town[1], town[2], country, extra)


def holds_whole_addresses(table: ListTable, column: int) -> bool:
    cells = table.first_cells(column)
    return 2 * sum(split_address(cell) is not None for cell in cells) >= len(cells) > 0


def settle_street_columns(table: ListTable) -> None:
    """Take a street's column for the whole address if it holds one, or „Nr.“ for its number."""
    street = next((at for at, key in table.targets.items() if key == "street"), None)
    if street is None:
        return
    if not table.has("address") and holds_whole_addresses(table, street):
        (table.chosen if street in table.chosen else table.guessed)[street] = "address"
    elif plain(table.heading.cell(street + 1)) in ("nr", "nummer") and not table.has(
        "house_number"
    ):
        table.guess(street + 1, "house_number")


def _whole_address(text: str) -> ListedAddress:
    if address := split_address(text):
        return address
    raise Refusal(
        f"{quoted(text)} ist keine ganze Anschrift. Beispiel: Am Werk 7, 12345 Musterstadt"
    )


def _from_parts(line: ListLine, prefix: str) -> ListedAddress:
    def cell(key: str) -> str:
        return one_line(line[f"{prefix}{key}"])

    with line.blaming(f"{prefix}house_number"):
        street = _full_street(cell("street"), cell("house_number"), cell("house_addition"))
    postcode, city = _postcode_and_city(cell("postcode"), cell("city"), cell("postcode_city"))
    if not (box := cell("post_box")):
        return ListedAddress(street, postcode, city)
    box = f"Postfach {whole_number(POST_BOX.sub('', box))}"
    if street and cell("address_kind").upper() not in ("PF", "POSTFACH"):
        return ListedAddress(street, postcode, city, note=f"Die Straße gilt, nicht das {box}")
    return ListedAddress(box, cell("post_box_postcode") or postcode, city)


def _full_street(street: str, house_number: str, addition: str) -> str:
    if is_date_or_scientific(house_number) or _TIME_OR_DAY_COUNT.fullmatch(house_number):
        # Whether „Dez 14“ was 12-14 or 12/14 cannot be known, and they are different houses.
        raise Refusal(
            f"Excel hat aus der Hausnummer {quoted(house_number)} gemacht, wie es das mit „12-14“, "
            "„3/1“ oder „5 a“ tut. Bitte die Spalte als Text formatieren und die Zelle berichtigen."
        )
    house = whole_number(house_number) + (f" {addition}" if len(addition) > 1 else addition)
    if not street or street.endswith(f" {house}"):
        return street
    return f"{street} {house}".strip()


def _postcode_and_city(postcode: str, city: str, both: str) -> tuple[str, str]:
    if postcode and city:
        return postcode, city.removeprefix(f"{postcode} ")
    if found := _TOWN.fullmatch(both or postcode or city):
        return found[1], found[2]
    if found := _TOWN_THEN_POSTCODE.fullmatch(both):
        return found[2], found[1].rstrip(",")
    return postcode, city or both


def _country(text: str, postcode: str) -> str:
    if text.upper() in AMBIGUOUS_CODES and is_german_postcode(postcode):
        raise Refusal(
            f"{quoted(text)} kann ein Bundesland sein oder {country_name(text)}. "
            "Bitte das Land ausschreiben oder die Spalte auslassen."
        )
    return country_name(text)


def _german_postcode(text: str) -> str:
    """`01067` for the `1067` that Excel left of it."""
    found = re.fullmatch(r"(?:DE?)?([0-9]{1,2})[., ]?([0-9]{3})", whole_number(text))
    return "".join(found.groups()).zfill(5) if found else text


def _show_as_read(line: ListLine, prefix: str, address: ListedAddress) -> None:
    town = f"{address.postcode} {address.city}"
    readings = {
        "address": " | ".join(filter(None, [address.extra, address.street, town, address.country])),
        "house_number": address.street,
        "postcode": address.postcode,
        "postcode_city": f"{address.postcode} | {address.city}",
        "country": address.country or "Deutschland",
    }
    for key, text in readings.items():
        line.show_as_read(f"{prefix}{key}", text)
