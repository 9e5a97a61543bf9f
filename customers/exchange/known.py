"""The stored customers, sites and contracts that a contract list speaks of, in few queries."""

from collections.abc import Iterable
from datetime import date

from customers.contracts.timelines import TIMELINE_RELATIONS
from customers.folding import comparable
from customers.models import Contract, ContractState, Customer, Site
from pricing.common.batches import batches

LONGEST_PADDED_NUMBER = 12


class KnownRecords:
    """A number is also found without its leading zeros, which Excel drops."""

    def __init__(self, *, customer_numbers: Iterable[str], contract_numbers: Iterable[str]) -> None:
        self.sites: dict[tuple[int, str, str], Site] = {}
        self._states: dict[str, ContractState] = {}
        self._states_of_site: dict[int, list[ContractState]] = {}
        self._unpadded_states: dict[tuple[int, str], ContractState] = {}
        self._customers: dict[str, Customer] = {}
        self._unpadded_customers: dict[str, list[Customer]] = {}
        named = set(customer_numbers)
        for batch in batches(set(contract_numbers)):
            contracts = Contract.objects.filter(number__in=batch).order_by()
            named.update(contracts.values_list("customer__number", flat=True))
        self._load(named)
        self._load(
            number.zfill(width)
            for number in named - self._customers.keys()
            if number.isdigit()
            for width in range(len(number) + 1, LONGEST_PADDED_NUMBER + 1)
        )

    def customer(self, number: str) -> Customer | None:
        alike = self._unpadded_customers.get(number, [])
        return self._customers.get(number) or (alike[0] if len(alike) == 1 else None)

    def latest_state(self, number: str, customer_number: str) -> ContractState | None:
        customer = self.customer(customer_number)
        alike = self._unpadded_states.get((customer.pk, number)) if customer and number else None
        return self._states.get(number) or alike

    def state_at(self, site: Site, *, tariff_id: int, starts_on: date) -> ContractState | None:
        """The contract that a row without a number means."""
        for state in self._states_of_site.get(site.pk, []):
            if (state.version.tariff_id, state.contract.starts_on) == (tariff_id, starts_on):
                return state
        return None

    def site_like(self, site: Site) -> Site:
        """The stored site with this label and address, or else the first unsaved one."""
        key = (site.customer_id, comparable(site.label), comparable(site.address))
        return self.sites.setdefault(key, site)

    def _load(self, numbers: Iterable[str]) -> None:
        for batch in batches(numbers):
            customers = {c.pk: c for c in Customer.objects.filter(number__in=batch).order_by()}
            for customer in customers.values():
                self._customers[customer.number] = customer
                self._unpadded_customers.setdefault(customer.number.lstrip("0"), []).append(
                    customer
                )
            sites = {site.pk: site for site in Site.objects.filter(customer__in=customers)}
            for site in sites.values():
                self.site_like(site)
            latest = ContractState.objects.filter(contract__customer__in=customers, ends_on=None)
            related = ("version", *(f"contract__{name}" for name in TIMELINE_RELATIONS))
            for state in latest.select_related("contract").prefetch_related(*related):
                contract = state.contract
                contract.customer = customers[contract.customer_id]
                contract.site = sites[contract.site_id]
                self._states[contract.number] = state
                self._unpadded_states[contract.customer_id, contract.number.lstrip("0")] = state
                self._states_of_site.setdefault(self.site_like(contract.site).pk, []).append(state)
