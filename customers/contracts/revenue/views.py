"""The parts of pages that show a revenue, and ask again while it is being added up."""

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils import timezone

from customers.contracts.revenue.questions import PastAgainstFormula, RoundEffect, YearlyRevenue
from customers.contracts.revenue.tallies import revenue_for
from pricing import catalogue
from pricing.common.pages import StaffRequest, requires
from pricing.engine.charged_against_formula import recorded_rows
from pricing.models import PriceRound, TariffVersion
from pricing.rounds.past.operations import book_as_entered


@requires("customers.view_contract", "pricing.view_priceround")
def of_round(request: StaffRequest, pk: int) -> HttpResponse:
    """Show what a round does to the yearly revenue."""
    price_round = get_object_or_404(PriceRound, pk=pk)
    revenue = revenue_for(RoundEffect(round_id=pk), now=timezone.now())
    context = {"round": price_round, "revenue": revenue}
    return render(request, "customers/contracts/_revenue.html", context)


@requires("customers.view_contract", "pricing.view_priceround")
def of_past(request: StaffRequest, version_pk: int) -> HttpResponse:
    """Show what the recorded prices brought in a year beyond the formula's."""
    version = get_object_or_404(TariffVersion.objects.published(), pk=version_pk)
    book = book_as_entered(version)
    rows = recorded_rows(book, catalogue.indices_for(book.tariff))
    days = tuple(dict.fromkeys(row.on for row in rows if row.excess))
    context: dict[str, object] = {"version": version}
    if days:
        question = PastAgainstFormula(version_id=version.pk, days=days)
        revenue = revenue_for(question, now=timezone.now())
        pairs = zip(days, revenue.sums[::2], revenue.sums[1::2], strict=True)
        context |= {"revenue": revenue, "days": [(on, paid - due) for on, due, paid in pairs]}
    return render(request, "customers/contracts/_past_revenue.html", context)


@requires("customers.view_contract")
def of_year(request: StaffRequest) -> HttpResponse:
    """Show what all running contracts bring in a year, at today's prices."""
    revenue = revenue_for(YearlyRevenue(on=timezone.localdate()), now=timezone.now())
    return render(request, "customers/contracts/_yearly_revenue.html", {"revenue": revenue})
