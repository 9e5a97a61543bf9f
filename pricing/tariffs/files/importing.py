"""A tariff file into the database, all or nothing."""

import re
import tomllib
from decimal import Decimal

from django.contrib.auth.models import User
from django.db import transaction
from django.utils import timezone

from pricing import catalogue
from pricing.common.spreadsheets.delimited import decode
from pricing.engine.adjustment import Waiver
from pricing.engine.errors import Refusal, quoted
from pricing.engine.indices import Need, Observation
from pricing.engine.numbers import NBSP, format_date
from pricing.engine.periods import Period
from pricing.engine.written_bases import with_constant_bases, with_written_bases
from pricing.models import PriceRound, Supplier, Tariff, TariffVersion
from pricing.rounds.operations import adopt_round
from pricing.rounds.past.operations import StatedDay, adopt_record
from pricing.tariffs.files.exporting import version_data
from pricing.tariffs.files.format import FORMAT, TARIFF
from pricing.tariffs.files.records import create_record, create_version
from pricing.tariffs.files.series import import_series
from pricing.tariffs.files.values import (
    Data,
    at,
    entries,
    expect,
    expect_keys,
    read_date,
    read_decimal,
    read_text,
)
from pricing.tariffs.files.vat import import_vat_class
from pricing.tariffs.publishing import publish_version
from pricing.tariffs.references import store_option_values

MAX_BYTES = 1_000_000
_KEY = re.compile(rf"^[\w {NBSP}]+=[ {NBSP}]*", re.MULTILINE)


@transaction.atomic
def import_tariff(
    content: bytes,
    *,
    supplier: Supplier | None = None,
    publish: bool = False,
    by: User | None = None,
) -> Tariff:
    """Store a tariff file. Its versions arrive as drafts, each replacing one of the same date.

    With `publish`, those marked as published are published, and their rounds are worked out and
    recorded as approved. A version that is already published must be the same in the file.
    """
    data = _parse(content)
    tariff = _tariff(data, supplier)
    for place, item in entries(data, "vat_classes"):
        with at(place):
            import_vat_class(item)
    for place, item in entries(data, "series"):
        with at(place):
            import_series(item)
    earlier_drafts = list(tariff.versions.drafts())
    for place, item in entries(data, "versions"):
        with at(place):
            _import_version(tariff, item, earlier_drafts, publish=publish, by=by)
    return tariff


def _import_version(
    tariff: Tariff,
    item: object,
    earlier_drafts: list[TariffVersion],
    *,
    publish: bool,
    by: User | None,
) -> None:
    data: Data = expect(item, dict)
    with at("published"):
        is_published = expect(data.get("published", False), bool)
    own = {key: value for key, value in data.items() if key not in ("published", "rounds")}
    version = _unless_published(create_version(tariff, own), is_published)
    replaced = [draft.pk for draft in earlier_drafts if draft.starts_on == version.starts_on]
    tariff.versions.filter(pk__in=replaced).delete()
    if publish and is_published:
        if not version.is_published:
            publish_version(version=version, by=by)
        # Calculated rounds start from the recorded prices, wherever the file lists those.
        rounds = sorted(entries(data, "rounds"), key=lambda entry: not _is_record(entry[1]))
        for place, price_round in rounds:
            with at(place):
                _import_round(version, price_round, by)


def _parse(content: bytes) -> Data:
    if len(content) > MAX_BYTES:
        raise Refusal("Die Tarifdatei ist größer als 1 MB.")
    text = decode(content).lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    # Text copied from a web page brings no-break spaces, which TOML does not take around a key.
    text = _KEY.sub(lambda key: key[0].replace(NBSP, " "), text)
    try:
        # Floats stay text, and are read like any number that someone typed.
        data = tomllib.loads(text, parse_float=str)
    except (ValueError, RecursionError) as error:
        found = re.search(r"line (\d+), column (\d+)", str(error))
        place = "Am Ende der Datei"
        if found:
            line = text.split("\n")[int(found[1]) - 1].strip()
            place = f"Zeile {found[1]}, Spalte {found[2]} ({quoted(line)})"
        raise Refusal(
            f"{place}: Das ist kein gültiges TOML. Texte und Zahlen mit Komma stehen in geraden "
            "Anführungszeichen, und kein Schlüssel steht doppelt."
        ) from None
    if str(data.get("format", FORMAT)) != str(FORMAT):
        raise Refusal(
            f"Die Datei hat das Format {quoted(data['format'])}. Lesbar ist Format {FORMAT}."
        )
    return expect_keys(
        data,
        *TARIFF.names,
        "supplier",
        "series",
        "vat_classes",
        required=("format", "code", "name", "versions"),
    )


def _tariff(data: Data, supplier: Supplier | None) -> Tariff:
    """A tariff that exists keeps its name and supplier; the file only adds versions to it."""
    with at("code"):
        code = read_text(data["code"])
    if existing := Tariff.objects.select_for_update().filter(code=code).first():
        return existing
    with at("supplier"):
        supplier = supplier or _supplier_named(read_text(data.get("supplier", "")))
    own = {key: value for key, value in data.items() if key in TARIFF.names}
    return create_record(Tariff(supplier=supplier), TARIFF, own)


def _supplier_named(name: str) -> Supplier:
    suppliers = list(Supplier.objects.all())
    fitting = [supplier for supplier in suppliers if supplier.name == name] or suppliers
    if len(fitting) != 1:
        known = ", ".join(map(str, suppliers)) or "noch keiner"
        raise Refusal(f"Bitte den Anbieter des Tarifs angeben. Angelegt: {known}.")
    return fitting[0]


def _unless_published(draft: TariffVersion, is_published: bool) -> TariffVersion:
    """The draft, or in its place the published version that it merely repeats."""
    published = draft.tariff.versions.published().filter(starts_on=draft.starts_on).first()
    as_written = version_data(draft) if published else None
    _store_written_bases(draft)
    store_option_values(draft)
    if not published:
        return draft
    if version_data(published) in (as_written, version_data(draft)):
        draft.delete()
        return published
    if is_published:
        raise Refusal(
            f"Die Version ab {format_date(draft.starts_on)} ist veröffentlicht und bleibt, wie "
            "sie ist. Bitte in der Datei ein anderes Datum (starts_on) angeben."
        )
    return draft


def _store_written_bases(draft: TariffVersion) -> None:
    """`L/112,2` becomes `L/L0` with its base value, which copies and contracts can then move."""
    records = {record.code: record for record in draft.clauses.all()}
    for written in catalogue.definition(draft).clauses:
        clause, record = with_written_bases(with_constant_bases(written)), records[written.code]
        if clause == written:
            continue
        record.formula = clause.formula
        record.save()
        record.symbols.filter(name__in=written.constants.keys() - clause.constants.keys()).delete()
        for symbol, stored in zip(clause.symbols, record.symbols.all(), strict=True):
            stored.name, stored.base_value = symbol.name, symbol.base_value
            stored.formula = symbol.formula
            stored.save()


def _import_round(version: TariffVersion, item: object, by: User | None) -> None:
    """A round is passed over where this date, or a later one, is approved here already."""
    if _is_record(item):
        _import_record(version, item, by)
        return
    data = expect_keys(item, "used", "waivers", required=("effective_on",))
    on = read_date(data["effective_on"])
    if version.rounds.filter(effective_on__gte=on, status=PriceRound.Status.APPROVED).exists():
        return
    used = dict(_used_value(value) for _, value in entries(data, "used"))
    waivers = dict(_waiver(waiver) for _, waiver in entries(data, "waivers"))
    adopt_round(version=version, on=on, waivers=waivers, used=used, by=by)


def _is_record(item: object) -> bool:
    return isinstance(item, dict) and "charged" in item


def _import_record(version: TariffVersion, item: object, by: User | None) -> None:
    data = expect_keys(item, "values", required=("effective_on", "charged"))
    record = StatedDay(
        on=read_date(data["effective_on"]),
        prices=_figures(data, "charged", "row", "price"),
        values=_figures(data, "values", "symbol", "value"),
    )
    adopt_record(version=version, stated=record, by=by, today=timezone.localdate())


def _figures(data: Data, name: str, key: str, figure: str) -> dict[str, Decimal]:
    figures = {}
    for place, item in entries(data, name):
        with at(place):
            entry = expect_keys(item, required=(key, figure))
            if (named := read_text(entry[key])) in figures:
                raise Refusal(f"{quoted(named)} steht doppelt.")
            figures[named] = read_decimal(entry[figure])
    return figures


def _used_value(item: object) -> tuple[Need, Observation]:
    data = expect_keys(item, "base_year", "provisional", required=("series", "period", "value"))
    period = Period.from_key(read_text(data["period"]))
    base_year = expect(data["base_year"], int) if "base_year" in data else None
    is_provisional = expect(data.get("provisional", False), bool)
    need = Need(read_text(data["series"]), base_year, period)
    return need, Observation(period, read_decimal(data["value"]), is_provisional)


def _waiver(item: object) -> tuple[str, Waiver]:
    data = expect_keys(item, required=("row", "price", "reason"))
    waiver = Waiver(price=read_decimal(data["price"]), reason=read_text(data["reason"]))
    return read_text(data["row"]), waiver
