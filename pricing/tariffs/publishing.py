"""Checking a version, and publishing it."""

from datetime import date

from django.contrib.auth.models import User
from django.db import transaction
from django.utils import timezone

from pricing import catalogue
from pricing.engine.book import PriceBook
from pricing.engine.checks import Finding, Level, check_tariff
from pricing.engine.errors import Refusal
from pricing.engine.numbers import format_date
from pricing.models import PriceRound, Tariff, TariffVersion


def findings_of(version: TariffVersion) -> list[Finding]:
    """Return the errors and warnings that the tariff check finds in a version."""
    findings = findings_in(catalogue.price_book(version))
    if later := [] if version.is_published else rounds_after_start(version):
        days = ", ".join(format_date(each.effective_on) for each in later)
        message = (
            f"Die Version beginnt vor dem, was zum {days} schon freigegeben ist. "
            "Für sie müsste das neu berechnet werden."
        )
        findings.append(Finding(Level.WARNING, message))
    return findings


def rounds_after_start(draft: TariffVersion) -> list[PriceRound]:
    """Return the approved rounds whose prices a draft would displace as the tariff's own."""
    published = draft.tariff.versions.published().exclude(pk=draft.pk)
    earlier = published.filter(starts_on__lte=draft.starts_on).last()
    following = published.filter(starts_on__gt=draft.starts_on).first()
    rounds = PriceRound.objects.filter(
        version=earlier,
        status=PriceRound.Status.APPROVED,
        effective_on__gt=draft.starts_on,
        effective_on__lt=following.starts_on if following else date.max,
    )
    return list(rounds.defer("result")) if earlier else []


def findings_in(book: PriceBook) -> list[Finding]:
    """Return the same for a version whose price book is at hand."""
    return check_tariff(book, catalogue.indices_for(book.tariff))


@transaction.atomic
def publish_version(*, version: TariffVersion, by: User | None) -> None:
    """Freeze a draft and put it into force from its start, unless the check finds errors."""
    Tariff.objects.select_for_update().get(pk=version.tariff_id)
    version.refresh_from_db(from_queryset=TariffVersion.objects.select_for_update())
    if version.is_published:
        raise Refusal("Diese Version ist schon veröffentlicht.")
    if version.tariff.versions.published().filter(starts_on=version.starts_on).exists():
        raise Refusal(f"Ab dem {format_date(version.starts_on)} gilt schon eine andere Version.")
    if errors := [finding.message for finding in findings_of(version) if finding.is_error]:
        raise Refusal("\n".join(["Die Prüfung hat Fehler gefunden:", *errors]))
    version.published_at, version.published_by = timezone.now(), by
    version.save()
