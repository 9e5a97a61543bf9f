"""What the database holds, as the engine takes it."""

from collections.abc import Iterable
from dataclasses import fields, replace
from datetime import date, datetime
from enum import EnumMeta
from functools import cache, partial
from typing import Any, TypeVar

from pricing import models
from pricing.common.memo import Memo
from pricing.common.snapshots import thaw
from pricing.common.staleness import fingerprint
from pricing.engine import clauses, tables, tariff, vat
from pricing.engine.adjustment import Adjustment
from pricing.engine.book import PriceBook
from pricing.engine.contracts.version import PricedVersion
from pricing.engine.copies import opening_of
from pricing.engine.errors import Refusal, quoted
from pricing.engine.indices import Indices, Observation, Series
from pricing.engine.numbers import format_date
from pricing.engine.periods import Frequency, Period

T = TypeVar("T")

# Published versions and calculated rounds never change, so each process loads them once.
_definitions: Memo[tariff.Tariff] = Memo(64)
_adjustments: Memo[Adjustment] = Memo(512)


def find_tariff(code: str) -> models.Tariff:
    """Return the tariff with a code, or refuse and name those that exist."""
    try:
        return models.Tariff.objects.select_related("supplier").get(code=code)
    except models.Tariff.DoesNotExist:
        known = ", ".join(models.Tariff.objects.order_by("code").values_list("code", flat=True))
        raise Refusal(
            f"Den Tarif {quoted(code)} gibt es nicht. Bekannt: {known or 'keiner'}."
        ) from None


def version_on(tariff: models.Tariff, day: date) -> models.TariffVersion:
    """Return the published version under which business is done on `day`."""
    published = tariff.versions.published()
    if version := published.filter(starts_on__lte=day).last():
        return version
    first = published.first()
    since = (
        f"gilt erst ab {format_date(first.starts_on)}" if first else "ist noch nicht veröffentlicht"
    )
    raise Refusal(f"Der Tarif „{tariff}“ {since}.")


def price_book(
    version: models.TariffVersion,
    *,
    assuming: models.PriceRound | None = None,
    as_of: datetime | None = None,
) -> PriceBook:
    """Return a version's prices through time.

    `assuming` takes a draft or a superseded round for the approved one of its day. `as_of` gives
    the book as it stood just before a moment.
    """
    book = PriceBook(
        tariff=definition(version),
        vat_classes=vat_classes(),
        adjustments=_adjustments_of(_rounds(version, as_of)),
    )
    if assuming and assuming.version_id == version.pk:
        book = book.with_round(assuming.adjustment)
    book = book.with_records(book.records)  # without those that a correction has emptied
    if original := continued_version(version):
        earlier = price_book(original, assuming=assuming, as_of=as_of)
        series = {**indices_for(earlier.tariff), **indices_for(book.tariff)}
        book = replace(book, opening=opening_of(book.tariff, earlier, series))
    return book


def priced_version(
    version: models.TariffVersion,
    *,
    assuming: models.PriceRound | None = None,
    as_of: datetime | None = None,
) -> PricedVersion:
    """Return a version as contracts' timelines need it. The options are those of `price_book`."""
    book = price_book(version, assuming=assuming, as_of=as_of)
    replaced = version.rounds.filter(status=models.PriceRound.Status.SUPERSEDED)
    superseded = list(replaced.defer("result"))
    if assuming and assuming.version_id == version.pk and assuming.supersedes:
        superseded.append(assuming.supersedes)
    earlier = _adjustments_of(price_round for price_round in superseded if price_round != assuming)
    return PricedVersion(book, indices_for(book.tariff), superseded=earlier, key=version.pk)


def continued_version(version: models.TariffVersion) -> models.TariffVersion | None:
    """Return the earlier version whose adjusted prices a copy goes on with."""
    if version.continues is None or version.continues >= version.starts_on:
        return None
    return version.tariff.versions.published().filter(starts_on=version.continues).first()


def _rounds(version: models.TariffVersion, as_of: datetime | None) -> Iterable[models.PriceRound]:
    rounds = version.rounds.defer("result")
    if as_of is None:
        return rounds.filter(status=models.PriceRound.Status.APPROVED)
    return {each.effective_on: each for each in rounds.filter(approved_at__lt=as_of)}.values()


def _adjustments_of(rounds: Iterable[models.PriceRound]) -> tuple[Adjustment, ...]:
    """The first result that this process lacks fetches them all, in one query."""
    keys = [(each.pk, each.calculated_at) for each in rounds]

    @cache
    def results() -> dict[int, Any]:
        stored = models.PriceRound.objects.filter(pk__in=[pk for pk, _ in keys])
        return dict(stored.values_list("pk", "result"))

    def load(pk: int) -> Adjustment:
        return thaw(Adjustment, results()[pk])

    return tuple(_adjustments.get(key, partial(load, key[0])) for key in keys)


def forget_loaded() -> None:
    """Make this process read versions and rounds again, as a check of the database must."""
    _definitions.clear()
    _adjustments.clear()


def stamp_of(version: models.TariffVersion) -> str:
    """Return a text that changes with all that can still change about a published version."""
    symbols = models.Symbol.objects.filter(clause__version=version).order_by("pk", "takeovers")
    takeovers = [f"takeovers__{field.name}" for field in fields(clauses.Takeover)]
    return fingerprint(
        (version.pk, version.published_at),
        (version.tariff.code, version.tariff.name, version.tariff.kind),
        version.tariff.instalment_rule,
        list(symbols.values_list("series__code", "takeovers__series__code", *takeovers)),
        list(models.VatClass.objects.order_by("pk").values_list("pk", "code")),
    )


def vat_classes() -> dict[str, vat.VatClass]:
    """Return every VAT class with its rates, by code."""
    return {
        item.code: _copy(
            vat.VatClass, item, rates=tuple((r.starts_on, r.percent) for r in item.rates.all())
        )
        for item in models.VatClass.objects.prefetch_related("rates")
    }


def indices_for(definition: tariff.Tariff) -> Indices:
    """Return every series that the tariff's clauses follow or have followed."""
    symbols = [symbol for clause in definition.clauses for symbol in clause.indices]
    taken_over = {takeover.series for symbol in symbols for takeover in symbol.takeovers}
    return indices({symbol.series for symbol in symbols} | taken_over)


def indices(codes: Iterable[str]) -> Indices:
    """Return the series with these codes, each with all its values."""
    found = models.IndexSeries.objects.filter(code__in=codes).prefetch_related("editions")
    editions: dict[int, dict[Period, Observation]] = {}
    values = models.IndexValue.objects.filter(edition__series__in=found)
    for edition, key, value, is_provisional in values.values_list(
        "edition", "period", "value", "is_provisional"
    ):
        period = Period.from_key(key)
        editions.setdefault(edition, {})[period] = Observation(period, value, is_provisional)
    return {
        series.code: _copy(
            Series,
            series,
            frequency=Frequency(series.frequency),
            editions={
                edition.base_year: editions.get(edition.pk, {}) for edition in series.editions.all()
            },
        )
        for series in found
    }


def definition(version: models.TariffVersion) -> tariff.Tariff:
    """Return a stored version as the engine's `Tariff`, without its rounds."""
    if not version.is_published:
        return _definition(version)
    return _definitions.get(stamp_of(version), lambda: _definition(version))


def inputs_of(version: models.TariffVersion) -> tuple[tariff.Input, ...]:
    """Return just the inputs of a version's definition."""
    return tuple(map(_input, version.inputs.prefetch_related("options")))


def _definition(version: models.TariffVersion) -> tariff.Tariff:
    inputs = version.inputs.prefetch_related("options", "rules")
    components = version.components.select_related("vat_class", "clause").prefetch_related(
        "rows__controls", "factors__rows"
    )
    its_clauses = version.clauses.prefetch_related("symbols__series", "symbols__takeovers__series")
    return _copy(
        tariff.Tariff,
        version,
        code=version.tariff.code,
        name=version.tariff.name,
        kind=tariff.TariffKind(version.tariff.kind),
        instalment_rule=version.tariff.instalment_rule,
        inputs=tuple(map(_input, inputs)),
        rules=tuple(
            _copy(tariff.Rule, rule, input=i.name) for i in inputs for rule in i.rules.all()
        ),
        components=tuple(map(_component, components)),
        clauses=tuple(map(_clause, its_clauses)),
    )


def _input(item: models.Input) -> tariff.Input:
    return _copy(tariff.Input, item, options=_each(tariff.Option, item.options))


def _component(component: models.Component) -> tariff.Component:
    rows, factors = component.rows.all(), component.factors.all()
    return _copy(
        tariff.Component,
        component,
        vat_class=component.vat_class.code,
        clause=component.clause.code if component.clause else "",
        rows=tuple(
            _copy(tables.PriceRow, r, controls=_each(tables.Control, r.controls)) for r in rows
        ),
        factors=tuple(
            _copy(tables.Factor, f, rows=_each(tables.FactorRow, f.rows)) for f in factors
        ),
    )


def _clause(clause: models.Clause) -> clauses.Clause:
    return _copy(
        clauses.Clause,
        clause,
        months=tuple(clause.months),
        rounding=_copy(clauses.Rounding, clause),
        symbols=tuple(map(_symbol, clause.symbols.all())),
    )


def _symbol(symbol: models.Symbol) -> clauses.Symbol:
    return _copy(
        clauses.Symbol,
        symbol,
        series=symbol.series.code if symbol.series else "",
        window=symbol.engine_window,
        takeovers=tuple(
            _copy(clauses.Takeover, t, series=t.series.code) for t in symbol.takeovers.all()
        ),
    )


def _copy(kind: type[T], record: object, /, **given: Any) -> T:
    """Fill a dataclass from the record's fields of the same names."""
    for field in fields(kind):  # type: ignore[arg-type]
        if field.name not in given:
            value = getattr(record, field.name)
            given[field.name] = field.type(value) if isinstance(field.type, EnumMeta) else value
    return kind(**given)


def _each(kind: type[T], records: Any) -> tuple[T, ...]:
    return tuple(_copy(kind, record) for record in records.all())
