"""The contract list's action: ask for version and date, show what would happen, then move."""

from collections.abc import Iterator
from typing import Any

from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponseBase

from customers.contracts.forms import MoveForm
from customers.contracts.moves import Move, move_contracts, plan_move
from customers.models import Contract
from pricing.common.downloads import file_response
from pricing.common.pages import render_page
from pricing.common.spreadsheets.writer import write_xlsx
from pricing.engine.numbers import format_number

SHOWN = 100


def move_page(request: HttpRequest, contracts: QuerySet[Contract]) -> HttpResponseBase | None:
    """Return the page or the preview's file; nothing once the contracts are moved."""
    form = MoveForm(request.POST if "step" in request.POST else None)
    context: dict[str, Any] = {"form": form, "count": contracts.count()}
    if form.is_valid():
        chosen = str(list(form.cleaned_data.values()))
        if request.POST["step"] == chosen:
            _report(request, move_contracts(contracts=contracts, **form.cleaned_data))
            return None
        move = plan_move(contracts=contracts, **form.cleaned_data)
        if request.POST["step"] == "download":
            workbook = write_xlsx(_rows(move), title="Umstellung")
            return file_response(workbook, title="Umstellung", extension="xlsx")
        context |= {"move": move, "shown": move.by_effect[:SHOWN], "refused": move.refused[:SHOWN]}
        context["chosen"] = chosen
    context["selected"] = request.POST.getlist("_selected_action")
    return render_page(
        request, "customers/contracts/move.html", context, title="Verträge umstellen"
    )


def _report(request: HttpRequest, move: Move) -> None:
    moved, refused = format_number(len(move.successions)), format_number(len(move.refused))
    messages.success(request, f"Umgestellt: {moved}. Nicht umstellbar: {refused}.")
    if move.has_more:
        messages.warning(request, "Es warten weitere Verträge. Bitte wiederholen.")


def _rows(move: Move) -> Iterator[list[object]]:
    yield ["Vertragsnummer", "Kunde", "bisher brutto", "neu brutto", "Änderung", "Nicht umstellbar"]
    for each in move.by_effect:
        contract, costs = each.latest.contract, each.comparison
        yearly = [costs.before.yearly.gross, costs.after.yearly.gross, costs.difference]
        yield [contract.number, contract.customer.name, *yearly]
    for contract, reason in move.refused:
        yield [contract.number, contract.customer.name, None, None, None, reason]
