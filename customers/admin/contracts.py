"""The list of contracts, with its filters and actions."""

from typing import Any

from django.contrib import admin, messages
from django.db.models import Q, QuerySet, prefetch_related_objects
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.html import format_html
from unfold.decorators import action

from customers.admin.customers import searched_customers
from customers.admin.lists import ListAdmin
from customers.contracts.key_figures import key_figures
from customers.contracts.move_views import move_page
from customers.contracts.operations import adopt_tariff_durations
from customers.contracts.presentation import status_of
from customers.contracts.timelines import TIMELINE_RELATIONS, Timelines
from customers.exchange.exports import ContractResource
from customers.models import Contract, ContractState, Termination
from customers.search import MAX_HITS, contracts_numbered
from pricing.common.admin import badge, figure
from pricing.common.filters import NOTHING, amount, day
from pricing.engine.numbers import NBSP, format_number
from pricing.engine.tariff import Role
from pricing.models import Input, TariffVersion


class VersionFilter(admin.SimpleListFilter):
    """This filter finds the contracts whose latest state is on a version."""

    title = "Tarifversion"
    parameter_name = "version"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        versions = TariffVersion.objects.published().select_related("tariff")
        return [(str(v.pk), str(v)) for v in versions.order_by("tariff__name", "starts_on")]

    def queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> QuerySet[Any]:
        chosen = self.value() or ""
        if chosen not in dict(self.lookup_choices):
            return queryset.none() if chosen else queryset
        latest = ContractState.objects.filter(version=int(chosen), ends_on=None)
        return queryset.filter(pk__in=latest.values("contract"))


class StatusFilter(admin.SimpleListFilter):
    """This filter tells running contracts from coming and ended ones."""

    title = "Stand"
    parameter_name = "stand"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [("laufend", "läuft"), ("kuenftig", "beginnt später"), ("beendet", "beendet")]

    def queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> QuerySet[Any]:
        today = timezone.localdate()
        coming, ended = Q(starts_on__gt=today), Q(ends_on__lt=today)
        conditions = {"laufend": ~coming & ~ended, "kuenftig": coming, "beendet": ended}
        return queryset.filter(conditions.get(self.value() or "", Q()))


@admin.register(Contract)
class ContractAdmin(ListAdmin):
    """This admin lists, searches, exports and moves contracts."""

    namespace = "contracts"
    export_name = "Vertraege"
    resource_classes = [ContractResource]
    list_filter = [VersionFilter, StatusFilter]
    list_select_related = ["customer", "site"]
    sortable_by = ["short_number"]
    search_help_text = "Teil der Nummer, Kunde, Anschrift"
    actions = ["move", "adopt_durations"]
    actions_list = [*ListAdmin.actions_list, "export_prices", "deadlines"]
    empty_hint = "Verträge entstehen aus angenommenen Angeboten. Bestehende können Sie importieren."

    def get_queryset(self, request: HttpRequest) -> QuerySet[Contract]:
        return super().get_queryset(request).prefetch_related("states__version__tariff")

    def get_list_display(self, request: HttpRequest) -> list[Any]:
        """Capacity and consumption have a column once some tariff asks for them."""
        roles = set(Input.objects.values_list("role", flat=True).order_by().distinct())
        sizes = [role.value for role in (Role.CAPACITY, Role.CONSUMPTION) if role in roles]
        return ["short_number", "holder", "version", *sizes, "yearly_cost", "status"]

    def get_changelist_instance(self, request: HttpRequest) -> Any:
        """The rows of a page are priced together, so that each version is loaded once."""
        changelist, timelines = super().get_changelist_instance(request), Timelines()
        shown = list(changelist.result_list)
        prefetch_related_objects(shown, *TIMELINE_RELATIONS)
        for contract in shown:
            contract.figures = key_figures(timelines.of(contract), today=timezone.localdate())
        return changelist

    def get_search_results(
        self, request: HttpRequest, queryset: QuerySet[Contract], search_term: str
    ) -> tuple[QuerySet[Contract], bool]:
        if not (text := search_term.replace("\0", "").strip()):
            return queryset, False
        numbered = contracts_numbered(text)
        if len(numbered) == MAX_HITS:
            messages.info(
                request, f"Die Suche zeigt nur {MAX_HITS} Verträge mit diesem Teil der Nummer."
            )
        found = Contract.objects.filter(
            Q(pk__in=numbered) | Q(customer__in=searched_customers(request, text))
        )
        # Asked on its own, or PostgreSQL would walk the whole list in its order to find them.
        return queryset.filter(pk__in=list(found.order_by().values_list("pk", flat=True))), False

    def get_histories(self, obj: Contract) -> list[QuerySet[Any]]:
        return [
            obj.history.all(),
            *(part.history.filter(contract=obj) for part in (ContractState, Termination)),
        ]

    @admin.display(description="Nummer", ordering="number")
    def short_number(self, contract: Contract) -> str:
        return format_html('<span class="nowrap">{}</span>', contract.number)

    @admin.display(description="Kunde")
    def holder(self, contract: Contract) -> str:
        return _two_lines(contract.customer.name, str(contract.site))

    @admin.display(description="Tarifversion")
    def version(self, contract: Contract) -> str:
        current, last = (
            contract.state_on(timezone.localdate()).version,
            contract.latest_state.version,
        )
        later = "" if current == last else f", später {last}"
        return _two_lines(current.tariff.name, f"ab {day(current.starts_on)}{later}")

    @admin.display(description="Leistung")
    def capacity(self, contract: Any) -> str:
        return figure(contract.figures.capacity or NOTHING)

    @admin.display(description="Verbrauch")
    def consumption(self, contract: Any) -> str:
        return figure(contract.figures.consumption or NOTHING)

    @admin.display(description="Brutto im Jahr")
    def yearly_cost(self, contract: Any) -> str:
        return figure(amount(contract.figures.yearly_gross))

    @admin.display(description="Stand")
    def status(self, contract: Contract) -> str:
        status = status_of(contract, today=timezone.localdate())
        end = f" bis{NBSP}{day(contract.ends_on)}" if contract.ends_on else ""
        return _two_lines(
            badge(status.text, status.tone), f"ab{NBSP}{day(contract.starts_on)}{end}"
        )

    @action(description="Preise für die Abrechnung", icon="receipt_long", permissions=["view"])
    def export_prices(self, request: HttpRequest) -> HttpResponse:
        return redirect("contracts:export_prices")

    @action(description="Fristen", icon="event", permissions=["view"])
    def deadlines(self, request: HttpRequest) -> HttpResponse:
        return redirect("contracts:deadlines")

    @admin.action(description="Fehlende Laufzeit vom Tarif übernehmen", permissions=["change"])
    def adopt_durations(self, request: HttpRequest, queryset: QuerySet[Contract]) -> None:
        count = format_number(adopt_tariff_durations(contracts=queryset))
        messages.success(
            request,
            f"Laufzeit übernommen: {count}. Unverändert bleibt ein Vertrag, der schon eine hat "
            "oder dessen Tarif keine nennt.",
        )

    @admin.action(description="Auf eine andere Tarifversion umstellen", permissions=["change"])
    def move(self, request: HttpRequest, queryset: QuerySet[Contract]) -> HttpResponseBase | None:
        return move_page(request, queryset)


def _two_lines(main: str, detail: str) -> str:
    return format_html('<div>{}<div class="muted small">{}</div></div>', main, detail)
