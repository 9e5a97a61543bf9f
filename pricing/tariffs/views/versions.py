"""The pages about one version. A request from htmx rehearses the operation as a preview."""

from datetime import date
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.http import require_POST

from pricing.common.pages import StaffRequest, is_htmx, render_page, requires
from pricing.common.refusals import refusal_as_error, refusal_as_message
from pricing.engine.numbers import format_date
from pricing.models import PriceRound, TariffVersion
from pricing.rounds.agenda import next_round
from pricing.tariffs import operations
from pricing.tariffs.comparison import (
    opening_level,
    part_changes,
    price_changes_since,
)
from pricing.tariffs.drafts import rehearsal
from pricing.tariffs.forms.versions import CopyForm, DayForm, RaiseForm, VersionForm
from pricing.tariffs.history import history_of
from pricing.tariffs.sheet import VersionSheet
from pricing.tariffs.succession import carry_over, outdated_prices, predecessor
from pricing.tariffs.trial import try_out
from pricing.tariffs.views.shared import find_version, form_page, posted, refuse_to_open


@requires("pricing.view_tariffversion")
def detail(request: StaffRequest, pk: int) -> HttpResponse:
    version, chosen = find_version(pk), DayForm(request.GET)
    sheet = VersionSheet(version, _day(version, chosen))
    context: dict[str, Any] = {
        "version": version,
        "sheet": sheet,
        "trial": try_out(sheet.level),
        "day_form": chosen if chosen.errors else DayForm(initial={"stand": sheet.on}),
        "can_edit": request.user.has_perm("pricing.change_tariffversion")
        and not version.is_published,
        "has_others": version.tariff.versions.exclude(pk=pk).exists(),
    }
    if version.is_published:
        rounds = version.rounds.exclude(status=PriceRound.Status.SUPERSEDED).defer("result")
        context["rounds"] = rounds.reverse()
        context["due"] = next_round(version, today=timezone.localdate())
    else:
        context["outdated"] = outdated_prices(version)
    title = f"Version ab {format_date(version.starts_on)}"
    return render_page(request, "pricing/tariffs/version.html", context, title=title)


@requires("pricing.view_tariffversion")
def trial(request: StaffRequest, pk: int) -> HttpResponse:
    version = find_version(pk)
    sheet = VersionSheet(version, _day(version, DayForm(request.GET)))
    context = {"trial": try_out(sheet.level, request.GET), "shown": request.GET.get("asked")}
    return render(request, "pricing/tariffs/version/_trial_update.html", context)


def _day(version: TariffVersion, form: DayForm) -> date:
    usual = timezone.localdate() if version.is_published else version.starts_on
    return (form.is_valid() and form.cleaned_data["stand"]) or usual


@requires("pricing.change_tariffversion")
def edit(request: StaffRequest, pk: int) -> HttpResponse:
    version = find_version(pk)
    refuse_to_open(request, version)
    seen = operations.version_fingerprint(version)
    form = VersionForm(posted(request), instance=find_version(pk), initial={"seen": seen})
    if form.is_valid():
        with refusal_as_error(form):
            operations.save_version(version=form.instance, seen=form.cleaned_data["seen"])
            return redirect(version)
    is_told = form.non_field_errors() or not form.is_bound
    context = {"version": version, "form": form, "seen": seen if is_told else form["seen"].value()}
    return render_page(
        request, "pricing/tariffs/version_form.html", context, title="Angaben zur Version"
    )


@requires("pricing.add_tariffversion")
def copy(request: StaffRequest, pk: int) -> HttpResponse:
    source, today = find_version(pk), timezone.localdate()
    usual = date(max(today, source.starts_on).year + 1, 1, 1)
    form = CopyForm(posted(request), source=source, initial={"starts_on": usual})
    context: dict[str, Any] = {"version": source, "form": form}
    if form.is_valid():
        with refusal_as_error(form), rehearsal(when=is_htmx(request)):
            copied = operations.copy_version(
                source=source,
                starts_on=form.cleaned_data["starts_on"],
                rebase=form.cleaned_data.get("start") != "keep",
            )
            if not is_htmx(request):
                messages.success(request, "Der Entwurf ist angelegt.")
                if copied.notes:
                    messages.info(request, " ".join(copied.notes))
                return redirect(copied.draft)
            context |= {"notes": copied.notes, "changes": price_changes_since(source, copied.draft)}
    return form_page(request, "copy", context, title="Neue Version")


@requires("pricing.change_tariffversion")
@require_POST
def take_prices(request: StaffRequest, pk: int) -> HttpResponse:
    draft = find_version(pk)
    with refusal_as_message(request):
        source = predecessor(draft)
        notes = carry_over(draft=draft, source=source) if source else []
        if left := ", ".join(change.label for change in outdated_prices(draft)):
            messages.warning(
                request,
                f"Nicht übernommen ist der geltende Preis für {left}. Bitte tragen Sie ihn und "
                "seine Basiswerte ein, oder kopieren Sie die geltende Version neu.",
            )
        else:
            for note in notes:
                messages.info(request, note)
    return redirect(draft)


@requires("pricing.change_tariffversion")
def raise_by_percent(request: StaffRequest, pk: int) -> HttpResponse:
    version = find_version(pk)
    refuse_to_open(request, version)
    form = RaiseForm(posted(request), version=version)
    context: dict[str, Any] = {"version": version, "form": form}
    if form.is_valid():
        data = form.cleaned_data
        context["continued"] = operations.continued_among(
            data["components"], opening_level(version)
        )
        data["from_base_prices"] |= is_htmx(request)  # the preview shows what would be confirmed
        with refusal_as_error(form), rehearsal(when=is_htmx(request)):
            changes = operations.raise_prices(version=version, **data)
            if not is_htmx(request):
                messages.success(request, f"Geänderte Preise: {len(changes)}.")
                return redirect(version)
            context["changes"] = changes
    return form_page(request, "raise", context, title="Preise um Prozent ändern")


@requires("pricing.view_tariffversion")
def compare(request: StaffRequest, pk: int) -> HttpResponse:
    version = find_version(pk)
    others = list(version.tariff.versions.exclude(pk=pk))
    chosen = [other for other in others if str(other.pk) == request.GET.get("mit")]
    other = next(filter(None, [*chosen, predecessor(version), *others]), None)
    context: dict[str, Any] = {"version": version, "others": others, "other": other}
    if other:
        old, new = sorted([other, version], key=lambda v: (v.starts_on, not v.is_published, v.pk))
        context |= {
            "old": old,
            "new": new,
            "changes": price_changes_since(old, new),
            "parts": part_changes(old, new),
        }
    return render_page(request, "pricing/tariffs/compare.html", context, title="Vergleich")


@requires("pricing.view_tariffversion")
def history(request: StaffRequest, pk: int) -> HttpResponse:
    version = find_version(pk)
    context = {"version": version, "entries": history_of(version)}
    return render_page(request, "pricing/tariffs/history.html", context, title="Verlauf")


@requires("pricing.delete_tariffversion")
@require_POST
def delete(request: StaffRequest, pk: int) -> HttpResponse:
    version = find_version(pk)
    with refusal_as_message(request):
        operations.delete_version(version=version, by=request.user)
        messages.success(request, f"„{version}“ ist gelöscht.")
        return redirect(version.tariff)
    return redirect(version)
