"""The stored customers, sites and contracts that a contract list speaks of, in few queries."""

from collections.abc import Iterable
from datetime import date

from customers.contracts.timelines import TIMELINE_RELATIONS
from customers.folding import comparable
from customers.models import Contract, ContractState, Customer, Site, Termination
from customers.numbering import CONTRACT_PREFIX, CUSTOMER_PREFIX, retired_numbers
from pricing.common.batches import batches

LONGEST_PADDED_NUMBER = 12


class KnownRecords:
    """These records are found by number, also without the leading zeros that Excel drops.

    Contracts whose key is above `last_pk` are left out.
    """

    def __init__(
        self, *, customer_numbers: set[str], contract_numbers: set[str], last_pk: int
    ) -> None:
        self.terminated: set[int] = set()  # the keys of contracts
        self._last_pk = last_pk
        self._retired_customers = retired_numbers(customer_numbers, prefix=CUSTOMER_PREFIX)
        self._retired_contracts = retired_numbers(contract_numbers, prefix=CONTRACT_PREFIX)
        self._sites: dict[tuple[int, str, str], Site] = {}
        self._states: dict[str, ContractState] = {}
        self._states_of_site: dict[int, list[ContractState]] = {}
        self._unpadded_states: dict[tuple[int, str], ContractState] = {}
        self._customers: dict[str, Customer] = {}
        self._unpadded_customers: dict[str, list[Customer]] = {}
        heirs = (retired.merged_into for retired in self._retired_customers.values())
        named = customer_numbers | {heir.number for heir in heirs if heir}
        for batch in batches(contract_numbers):
            contracts = Contract.objects.filter(number__in=batch).order_by()
            named.update(contracts.values_list("customer__number", flat=True))
        self._load(named)
        self._load(
            number.zfill(width)
            for number in named - self._customers.keys()
            if number.isdigit()
            for width in range(len(number) + 1, LONGEST_PADDED_NUMBER + 1)
        )

    @property
    def postcodes(self) -> set[str]:
        """Those of all the customers and sites."""
        return {each.postcode for each in (*self._customers.values(), *self._sites.values())}

    def is_erased(self, *, contract_number: str, customer_number: str) -> bool:
        """Tell whether a number was that of personal data which have been erased."""
        retired = self._retired_customers.get(customer_number)
        is_customer_erased = retired is not None and retired.merged_into is None
        return is_customer_erased or contract_number in self._retired_contracts

    def customer(self, number: str) -> Customer | None:
        """Return the customer with this number, or the one into whom they were merged."""
        if (retired := self._retired_customers.get(number)) and retired.merged_into:
            number = retired.merged_into.number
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
        return self._sites.setdefault(site_key(site), site)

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
            terminations = Termination.objects.in_force().filter(contract__customer__in=customers)
            self.terminated.update(terminations.values_list("contract", flat=True))
            latest = ContractState.objects.filter(
                contract__customer__in=customers, contract__lte=self._last_pk, ends_on=None
            )
            related = ("version", *(f"contract__{name}" for name in TIMELINE_RELATIONS))
            for state in latest.select_related("contract").prefetch_related(*related):
                contract = state.contract
                contract.customer = customers[contract.customer_id]
                contract.site = sites[contract.site_id]
                self._states[contract.number] = state
                self._unpadded_states[contract.customer_id, contract.number.lstrip("0")] = state
                self._states_of_site.setdefault(self.site_like(contract.site).pk, []).append(state)


def site_key(site: Site) -> tuple[int, str, str]:
    """Return what two spellings of one site have in common."""
    return site.customer_id, comparable(site.label), comparable(site.address)
