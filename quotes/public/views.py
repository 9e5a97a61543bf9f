"""The pages that anyone may open."""

from collections.abc import Callable
from datetime import date
from http import HTTPStatus
from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.core.cache import cache
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.utils import timezone
from django.utils.crypto import salted_hmac
from django.views.decorators.http import require_safe

from pricing.common.addresses import client_address
from pricing.common.rates import seconds_to_wait
from pricing.engine.calculation import calculate
from pricing.engine.errors import Refusal
from pricing.models import Tariff
from quotes.models import PublicFacts
from quotes.public.facts import facts_of
from quotes.public.forms import calculator_form
from quotes.public.page import current_edition, determination_on, page_stamp, public_page
from quotes.public.pages import Site, yearly_prices

CALCULATIONS_PER_MINUTE = 30
# Only a series' name or source waits this long to appear. All else changes the page's stamp.
CACHED_SECONDS = 600


@login_not_required
@require_safe
def prices(request: HttpRequest, code: str) -> HttpResponse:
    """Show a public tariff's prices."""
    site, facts = _open(code)

    def html() -> str:
        page = public_page(site.tariff, today=timezone.localdate())
        return site.prices_html(page, facts) if page else ""

    return _cached("prices", site, facts, html)


@login_not_required
@require_safe
def determination(request: HttpRequest, code: str, on: date) -> HttpResponse:
    """Show how the prices of one day came about."""
    site, facts = _open(code)

    def html() -> str:
        found = determination_on(site.tariff, on)
        return site.determination_html(found) if found else ""

    return _cached(str(on), site, facts, html)


@login_not_required
@require_safe
def calculator(request: HttpRequest, code: str) -> HttpResponse:
    """Show the yearly cost for a customer's own figures. Nothing is stored."""
    site, facts = _open(code)
    caller = salted_hmac("calculator", client_address(request) or "").hexdigest()
    if wait := seconds_to_wait(caller, per_minute=CALCULATIONS_PER_MINUTE, now=timezone.now()):
        response = _embeddable(site.html("calculator", {"wait": wait}), facts)
        response.status_code, response["Retry-After"] = HTTPStatus.TOO_MANY_REQUESTS, wait
        return response
    edition = current_edition(site.tariff, today=timezone.localdate())
    level = yearly_prices(edition.book.level(edition.on)) if edition else None
    if level is None:
        raise Http404
    form = calculator_form(level.tariff, request.GET or None)
    context: dict[str, Any] = {"form": form}
    if form.is_valid() or not form.fields:
        try:
            context["cost"] = calculate(level, form.answers.texts)
        except Refusal as refusal:
            context["refusal"] = str(refusal)
    return _embeddable(site.html("calculator", context), facts)


def _open(code: str) -> tuple[Site, PublicFacts]:
    tariff = get_object_or_404(Tariff.objects.select_related("supplier"), code=code, is_public=True)
    return Site(tariff), facts_of(tariff)


def _cached(name: str, site: Site, facts: PublicFacts, html: Callable[[], str]) -> HttpResponse:
    key = f"public-{name}-{page_stamp(site.tariff, facts, today=timezone.localdate())}"
    if (page := cache.get(key)) is None:
        if not (page := html()):
            raise Http404
        cache.set(key, page, CACHED_SECONDS)
    return _embeddable(page, facts)


def _embeddable(html: str, facts: PublicFacts) -> HttpResponse:
    response: Any = HttpResponse(html)
    if origins := facts.embedding_origins.split():
        # What the decorators of Django and django-csp would set, were the origins fixed.
        response.xframe_options_exempt = True
        response._csp_replace = {"frame-ancestors": ["'self'", *origins]}
    return response
