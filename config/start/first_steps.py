"""What leads an empty installation to its prices, its contracts and its first letters."""

from dataclasses import dataclass
from datetime import date

from django.urls import reverse

from customers.contracts.told.backlog import LOOK_BACK, Backlog
from customers.models import Contract
from pricing import catalogue
from pricing.models import PriceRound, Supplier, TariffVersion
from pricing.rounds.agenda import overdue_warning
from pricing.suppliers.firm import Firm


@dataclass(frozen=True, kw_only=True)
class FirstStep:
    """A first step is one thing that a firm does to move in. The data says whether it is done."""

    title: str
    advice: str
    action: str
    permission: str
    url: str  # empty while an earlier step has to come first
    is_done: bool


def has_published_prices() -> bool:
    return TariffVersion.objects.published().exists()


def first_steps(firm: Firm, *, today: date) -> list[FirstStep]:
    """Return the steps, until a tariff is published and the firm has put them away."""
    has_prices = has_published_prices()
    if has_prices and not Supplier.objects.filter(is_moving_in=True).exists():
        return []
    has_supplier, has_contracts = Supplier.objects.exists(), Contract.objects.exists()
    return [
        _supplier(is_done=has_supplier),
        _tariff(is_possible=has_supplier, is_done=has_prices),
        *([_past_prices(is_possible=has_prices, today=today)] if firm.uses_clauses else []),
        _contracts(is_possible=has_prices, is_done=has_contracts),
        _told(is_possible=has_contracts, today=today),
    ]


def put_first_steps_away() -> None:
    Supplier.objects.update(is_moving_in=False)


def _supplier(*, is_done: bool) -> FirstStep:
    return FirstStep(
        title="Anbieter",
        advice="Ihr Unternehmen, wie es im Briefkopf steht, und zwei Fragen zu Ihrer Arbeitsweise.",
        action="Anbieter anlegen",
        permission="pricing.add_supplier",
        url=reverse("admin:pricing_supplier_add"),
        is_done=is_done,
    )


def _tariff(*, is_possible: bool, is_done: bool) -> FirstStep:
    draft = TariffVersion.objects.drafts().first()
    url = draft.get_absolute_url() if draft else reverse("tariffs:add")
    return FirstStep(
        title="Tarif",
        advice="Tragen Sie Ihr Preisblatt ein, rechnen Sie zur Probe und veröffentlichen Sie es.",
        action="Tarif prüfen und veröffentlichen" if draft else "Tarif anlegen",
        permission="pricing.view_tariffversion" if draft else "pricing.add_tariff",
        url=url if is_possible else "",
        is_done=is_done,
    )


def _past_prices(*, is_possible: bool, today: date) -> FirstStep:
    version = _still_at_base_prices(today)
    return FirstStep(
        title="Bisherige Preise",
        advice="Was Sie seit den Basispreisen verlangt haben. Die heutigen Preise genügen.",
        action="Bisherige Preise übernehmen",
        permission="pricing.add_priceround",
        url=reverse("rounds:record", args=[version.pk]) if version else "",
        is_done=is_possible and version is None,
    )


def _still_at_base_prices(today: date) -> TariffVersion | None:
    """The first version in force whose clause has fallen due, and that has no round yet."""
    begun = TariffVersion.objects.published().filter(starts_on__lte=today).select_related("tariff")
    approved = PriceRound.objects.filter(status=PriceRound.Status.APPROVED)
    adjusted = set(approved.values_list("version", flat=True))
    for version in {each.tariff_id: each for each in begun}.values():
        if version.pk not in adjusted and overdue_warning(catalogue.price_book(version), today):
            return version
    return None


def _contracts(*, is_possible: bool, is_done: bool) -> FirstStep:
    return FirstStep(
        title="Verträge",
        advice="Laden Sie die Liste Ihrer Kunden und Verträge hoch, so wie sie ist.",
        action="Verträge importieren",
        permission="customers.add_contract",
        url=reverse("exchange:import_contracts") if is_possible else "",
        is_done=is_done,
    )


def _told(*, is_possible: bool, today: date) -> FirstStep:
    backlog = Backlog()
    return FirstStep(
        title="Schon mitgeteilt",
        advice="Bis zu welchem Tag kennen Ihre Kunden alle Preise? Dafür wird kein Brief fällig.",
        action="Als mitgeteilt vermerken",
        permission="quotes.add_noticerun",
        url=f"{reverse('notices:overview')}?aeltere#aeltere" if is_possible else "",
        is_done=is_possible
        and backlog.is_complete
        and not backlog.has_untold_before(today - LOOK_BACK),
    )
