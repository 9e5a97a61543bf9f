"""The page „Bisherige Preise übernehmen“."""

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.views.decorators.http import require_POST

from pricing import catalogue
from pricing.common.pages import StaffRequest, render_page, requires
from pricing.common.refusals import refusal_as_error, refusal_as_message
from pricing.engine.book import PriceBook
from pricing.engine.charged_against_formula import recorded_rows
from pricing.engine.records import lacks_values
from pricing.rounds.agenda import next_round
from pricing.rounds.forms import ApproveForm
from pricing.rounds.past import operations
from pricing.rounds.past.forms import PastTable, SourceForm
from pricing.rounds.views import published_version


@requires("pricing.view_priceround")
def record(request: StaffRequest, version_pk: int) -> HttpResponse:
    """Show the table beside the formula, fill it from a spreadsheet, or save it as a draft."""
    version, today = published_version(version_pk), timezone.localdate()
    if request.method == "POST" and not request.user.has_perm("pricing.add_priceround"):
        raise PermissionDenied
    book, seen = operations.book_as_entered(version), operations.table_fingerprint(version)
    is_reading = "read" in request.POST
    source = SourceForm(*((request.POST, request.FILES) if is_reading else (None, None)), book=book)
    read = source.read if source.is_valid() else None
    table = PastTable(book, data=None if is_reading else request.POST or None, seen=seen, read=read)
    if table.head.is_bound and table.is_valid():
        with refusal_as_error(table.head):
            head = table.head.cleaned_data
            changed = operations.enter_records(
                version=version,
                table=table.stated(),
                by=request.user,
                today=today,
                reason=head["reason"],
                seen=head["seen"],
            )
            if not changed:
                messages.info(request, "Die Tabelle ändert nichts an den freigegebenen Preisen.")
            return redirect("rounds:record", version.pk)
    approved = catalogue.price_book(version).records
    drafts = list(operations.drafts_of(version).defer("result"))
    rows = list(recorded_rows(book, catalogue.indices_for(book.tariff)))
    context = {
        "version": version,
        "table": table,
        "source": source,
        "read": read,
        "seen": seen,
        "is_editing": request.method == "POST" or not rows,
        "rows": [
            (row, approved[row.on].prices.get(row.place.key) if row.on in approved else None)
            for row in rows
        ],
        "dropped": [
            (on, key, price)
            for on, old in approved.items()
            for key, price in old.prices.items()
            if on not in book.records or key not in book.records[on].prices
        ],
        "has_approved": bool(approved),
        "drafts": drafts,
        "reason": next((draft.reason for draft in drafts if draft.reason), ""),
        "obstacle": drafts and operations.table_obstacle(version, by=request.user),
        "round_to_correct": operations.round_to_correct(version, book),
        "without_values": _clauses_without_values(book),
        "next_round": None if drafts or not rows else next_round(version, today=today),
    }
    title = "Bisherige Preise übernehmen"
    return render_page(request, "pricing/rounds/past/table.html", context, title=title)


@requires("pricing.approve_priceround")
@require_POST
def approve(request: StaffRequest, version_pk: int) -> HttpResponse:
    """Approve the whole table as the approver has seen it."""
    version, form = published_version(version_pk), ApproveForm(request.POST)
    if form.is_valid():
        with refusal_as_message(request):
            seen = form.cleaned_data["seen"]
            operations.approve_records(version=version, by=request.user, seen=seen)
            messages.success(request, "Freigegeben. Diese Preise gelten als mitgeteilt.")
    return redirect("rounds:record", version.pk)


@requires("pricing.delete_priceround")
@require_POST
def discard(request: StaffRequest, version_pk: int) -> HttpResponse:
    """Delete the table that waits for approval."""
    operations.discard_records(version=published_version(version_pk))
    messages.success(request, "Die Eingabe ist verworfen.")
    return redirect("rounds:record", version_pk)


def _clauses_without_values(book: PriceBook) -> list[tuple[str, bool]]:
    """Each clause whose last recorded prices lack index values, and whether it must have them."""
    return [
        (
            clause.label,
            bool(clause.is_chained or clause.threshold_percent or clause.base_at_contract_start),
        )
        for clause in book.tariff.clauses
        if (behind := book.last_round_of(clause.code, until=book.recorded_until))
        and lacks_values(behind, clause)
    ]
