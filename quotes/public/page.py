"""What the public page of a tariff shows."""

from dataclasses import dataclass
from datetime import date

from django.forms import model_to_dict

from pricing import catalogue
from pricing.common.staleness import fingerprint
from pricing.engine.answers import read_answers
from pricing.engine.calculation import StandardCase, standard_cases
from pricing.engine.levels import PriceLevel
from pricing.engine.used_inputs import without_unused_inputs
from pricing.models import PriceRound, Tariff
from quotes.models import PublicFacts
from quotes.public.history import TariffHistory, history_of
from quotes.sheets.determination import Determination, determine
from quotes.sheets.price_sheet import PriceSheet
from quotes.sheets.printouts import Edition


@dataclass(frozen=True, kw_only=True)
class PublicPage:
    """The public page shows today's prices, the next ones, and how they came about."""

    current: PriceSheet
    coming: PriceSheet | None  # the next prices that are already settled
    determination: Determination | None  # of the latest prices shown
    cases: list[StandardCase]
    history: TariffHistory
    level: PriceLevel  # today's

    @property
    def case_assumptions(self) -> str:
        """The answers, other than their size, that the standard cases take from the examples."""
        tariff = without_unused_inputs(self.level.tariff.recurring_part)
        asked = {item.name: item.example for item in tariff.inputs if item.example}
        sizes = {item.label for item in tariff.inputs if item.role}
        described = read_answers(tariff, asked).described
        return "; ".join(f"{label} {text}" for label, text in described if label not in sizes)


def public_page(tariff: Tariff, *, today: date) -> PublicPage | None:
    """Gather a tariff's public page, or None while it has no published version."""
    current = current_edition(tariff, today=today)
    if current is None:
        return None
    starts = tariff.versions.published().values_list("starts_on", flat=True)
    changes = [*starts, *(adjustment.effective_on for adjustment in current.book.adjustments)]
    next_change = min((day for day in changes if day > current.on), default=None)
    coming = Edition.of_tariff(tariff, on=next_change) if next_change else None
    latest = coming or current
    calculated = (each.effective_on for each in latest.book.adjustments if not each.record)
    rounds = [day for day in calculated if day <= latest.on]
    level = current.book.level(current.on)
    return PublicPage(
        current=current.price_sheet(),
        coming=coming.price_sheet() if coming else None,
        determination=determine(latest.book, on=rounds[-1]) if rounds else None,
        cases=[case for case in standard_cases(level) if case.yearly],
        history=history_of(tariff, until=latest.on),
        level=level,
    )


def current_edition(tariff: Tariff, *, today: date) -> Edition | None:
    """Return today's prices, or the first ones of a tariff that starts later."""
    first = tariff.versions.published().first()
    return Edition.of_tariff(tariff, on=max(today, first.starts_on)) if first else None


def determination_on(tariff: Tariff, day: date) -> Determination | None:
    """Return how the prices of a day came about, if an approved round set them."""
    version = tariff.versions.published().filter(starts_on__lte=day).last()
    book = catalogue.price_book(version) if version else None
    if book is None or day in book.records or not book.adjustment_on(day):
        return None
    return determine(book, on=day)


def page_stamp(tariff: Tariff, facts: PublicFacts, *, today: date) -> str:
    """Return a text that changes with every publication, approval, VAT rate and entry of staff."""
    rounds = PriceRound.objects.filter(version__tariff=tariff, status=PriceRound.Status.APPROVED)
    return fingerprint(
        today,
        [model_to_dict(record) for record in (tariff, tariff.supplier, facts)],
        [catalogue.stamp_of(version) for version in tariff.versions.published()],
        list(rounds.values_list("pk", "approved_at")),
        catalogue.vat_classes(),
    )
