"""The list before a run, where staff can set a letter's instalment."""

from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.core.paginator import Paginator
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import redirect

from customers.contracts.told.backlog import Backlog
from customers.models import Contract
from pricing.common.pages import StaffRequest, render_page, requires
from pricing.common.refusals import refusal_as_error
from quotes.notices.forms import InstalmentsForm
from quotes.notices.occasions import Occasion
from quotes.notices.panels import concerned_contracts, matching_contracts
from quotes.notices.ranking import SELECTIONS, ranks_of
from quotes.notices.review import ReviewedLetter, choose_instalments, reviewed_letters
from quotes.notices.views import PAGE_SIZE, find_occasion

# Each letter has to be worked out, so a large occasion is looked over in parts.
RANKED_AT_ONCE = 1_000


@requires("quotes.view_noticerun", "customers.view_contract")
def review(request: StaffRequest, **which: Any) -> HttpResponse:
    occasion = find_occasion(**which)
    if request.method == "POST":
        return _save(request, occasion)
    search, tab = request.GET.get("suche", ""), request.GET.get("zeige", "")
    tab = tab if tab in SELECTIONS else next(iter(SELECTIONS))
    keys = _contracts(occasion, search).order_by("pk").values_list("pk", flat=True)
    part = Paginator(keys, RANKED_AT_ONCE).get_page(request.GET.get("teil"))
    ranks = ranks_of(occasion, list(part))
    selected = {key: selection.keys_among(ranks) for key, selection in SELECTIONS.items()}
    page = Paginator(selected[tab], PAGE_SIZE).get_page(request.GET.get("seite"))
    context = {
        "tabs": [(key, SELECTIONS[key].title, len(found)) for key, found in selected.items()],
        "tab": tab,
        "search": search,
        "part": part,
        "page": page,
    }
    return _page(
        request, occasion, InstalmentsForm(letters=_letters(occasion, list(page))), context
    )


def _save(request: StaffRequest, occasion: Occasion) -> HttpResponse:
    if not request.user.has_perm("quotes.add_noticerun"):
        raise PermissionDenied
    keys = InstalmentsForm.contract_keys(request.POST)[:PAGE_SIZE]
    form = InstalmentsForm(request.POST, letters=_letters(occasion, keys))
    if form.is_valid():
        with refusal_as_error(form):
            choose_instalments(amounts=form.amounts)
            messages.success(request, f"Geänderte Beträge: {len(form.amounts)}")
            if len(form.fields) < len(keys):
                messages.warning(
                    request, "Nicht jeder Brief ist noch fällig. Dort ist nichts gespeichert."
                )
            return redirect(request.get_full_path())
    return _page(request, occasion, form, {})


def _letters(occasion: Occasion, keys: list[int]) -> list[ReviewedLetter]:
    letters = reviewed_letters(occasion, Contract.objects.filter(pk__in=keys))
    return sorted(letters, key=lambda each: keys.index(each.contract.pk))


def _contracts(occasion: Occasion, search: str) -> QuerySet[Contract]:
    backlog = Backlog(tariff=occasion.version.tariff)
    is_known = backlog.is_complete and not occasion.obstacle()
    contracts = concerned_contracts(occasion, backlog if is_known else None)
    return contracts.filter(pk__in=matching_contracts(search)) if search else contracts


def _page(
    request: StaffRequest, occasion: Occasion, form: InstalmentsForm, context: dict[str, Any]
) -> HttpResponse:
    rule = occasion.version.tariff.instalment_rule
    context = {**context, "occasion": occasion, "form": form, "rule": rule}
    return render_page(request, "quotes/notices/review.html", context, title="Vor dem Versand")
