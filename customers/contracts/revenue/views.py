"""The parts of pages that show a revenue, and ask again while it is being added up."""

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils import timezone

from customers.contracts.revenue.questions import RoundEffect, YearlyRevenue
from customers.contracts.revenue.tallies import revenue_for
from pricing.common.pages import StaffRequest, requires
from pricing.models import PriceRound


@requires("customers.view_contract", "pricing.view_priceround")
def of_round(request: StaffRequest, pk: int) -> HttpResponse:
    """Show what a round does to the yearly revenue."""
    price_round = get_object_or_404(PriceRound, pk=pk)
    revenue = revenue_for(RoundEffect(round_id=pk), now=timezone.now())
    context = {"round": price_round, "revenue": revenue}
    return render(request, "customers/contracts/_revenue.html", context)


@requires("customers.view_contract")
def of_year(request: StaffRequest) -> HttpResponse:
    """Show what all running contracts bring in a year, at today's prices."""
    revenue = revenue_for(YearlyRevenue(on=timezone.localdate()), now=timezone.now())
    return render(request, "customers/contracts/_yearly_revenue.html", {"revenue": revenue})
