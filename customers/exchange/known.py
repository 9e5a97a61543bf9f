"""The stored customers, sites and contracts that a contract list speaks of, in few queries."""

from collections.abc import Iterable, Mapping
from datetime import date

from customers.contracts.timelines import TIMELINE_RELATIONS
from customers.folding import comparable
from customers.models import Contract, ContractState, Customer, Site, Termination
from customers.numbering import (
    CONTRACT_PREFIX,
    CUSTOMER_PREFIX,
    ambiguous,
    other_spellings,
    retired_numbers,
)
from pricing.common.batches import batches


class KnownRecords:
    """These records are found by number, also if it has lost or gained leading zeros.

    Contracts whose key is above `last_pk` are left out.
    """

    def __init__(
        self, *, customer_numbers: set[str], contract_numbers: set[str], last_pk: int
    ) -> None:
        self.terminated: set[int] = set()  # the keys of contracts
        self._last_pk = last_pk
        self._customer_spellings = other_spellings(
            customer_numbers, model=Customer, prefix=CUSTOMER_PREFIX
        )
        self._contract_spellings = other_spellings(
            contract_numbers, model=Contract, prefix=CONTRACT_PREFIX
        )
        customer_numbers = customer_numbers.union(*self._customer_spellings.values())
        contract_numbers = contract_numbers.union(*self._contract_spellings.values())
        self._retired_customers = retired_numbers(customer_numbers, prefix=CUSTOMER_PREFIX)
        self._retired_contracts = retired_numbers(contract_numbers, prefix=CONTRACT_PREFIX)
        self._sites: dict[tuple[int, str, str], Site] = {}
        self._states: dict[str, ContractState] = {}
        self._states_of_customer: dict[int, list[ContractState]] = {}
        self._customers: dict[str, Customer] = {}
        heirs = (retired.merged_into for retired in self._retired_customers.values())
        named = customer_numbers | {heir.number for heir in heirs if heir}
        for batch in batches(contract_numbers):
            contracts = Contract.objects.filter(number__in=batch).order_by()
            named.update(contracts.values_list("customer__number", flat=True))
        self._load(named)

    @property
    def postcodes(self) -> set[str]:
        """Those of all the customers and sites."""
        return {each.postcode for each in (*self._customers.values(), *self._sites.values())}

    def adopt(self, customers: Mapping[str, Customer]) -> None:
        """Let these numbers mean these customers, as the same list has just described them."""
        self._customers |= customers
        for number in customers:
            self._customer_spellings.pop(number, None)

    def is_erased(self, *, contract_number: str, customer_number: str) -> bool:
        """Tell whether a number was that of personal data which have been erased."""
        customers = self._customer_spellings.get(customer_number, [customer_number])
        contracts = [contract_number]
        if not customer_number:  # with one, a like number may be another customer's
            contracts = self._contract_spellings.get(contract_number, contracts)
        retired = [self._retired_customers.get(number) for number in customers]
        is_customer_erased = all(each and each.merged_into is None for each in retired)
        return is_customer_erased or all(each in self._retired_contracts for each in contracts)

    def customer(self, number: str) -> Customer | None:
        """Return the customer with this number, or the one into whom they were merged."""
        meant = self._customers_numbered(number)
        if len(meant) > 1:
            raise ambiguous(number, self._customer_spellings[number])
        return meant.pop() if meant else None

    def latest_state(self, number: str, customer_number: str) -> ContractState | None:
        if number in self._states:
            return self._states[number]
        spellings = self._contract_spellings.get(number, [])
        alike = [self._states[each] for each in spellings if each in self._states]
        if customer_number:
            customers = self._customers_numbered(customer_number)
            alike = [state for state in alike if state.contract.customer in customers]
        if len(alike) > 1:
            raise ambiguous(number, [state.contract.number for state in alike])
        return alike[0] if alike else None

    def states_like(
        self, customer: Customer, *, tariff_id: int, starts_on: date
    ) -> list[ContractState]:
        """The latest states of a customer's contracts with this start, ever on this tariff."""
        return [
            state
            for state in self._states_of_customer.get(customer.pk, [])
            if state.contract.starts_on == starts_on
            and any(each.version.tariff_id == tariff_id for each in state.contract.states.all())
        ]

    def contracts_at(self, site: Site) -> int:
        """Count the contracts that were at a site before this import."""
        states = self._states_of_customer.get(site.customer_id, [])
        return sum(state.contract.site_id == site.pk for state in states)

    def site_like(self, site: Site) -> Site:
        """The stored site with this label and address, or else the first unsaved one."""
        return self._sites.setdefault(site_key(site), site)

    def _customers_numbered(self, number: str) -> set[Customer]:
        numbers = []
        for each in self._customer_spellings.get(number, [number]):
            retired = self._retired_customers.get(each)
            numbers.append(retired.merged_into.number if retired and retired.merged_into else each)
        return {self._customers[each] for each in numbers if each in self._customers}

    def _load(self, numbers: Iterable[str]) -> None:
        for batch in batches(numbers):
            customers = {c.pk: c for c in Customer.objects.filter(number__in=batch).order_by()}
            self._customers |= {customer.number: customer for customer in customers.values()}
            sites = {site.pk: site for site in Site.objects.filter(customer__in=customers)}
            for site in sites.values():
                self.site_like(site)
            terminations = Termination.objects.in_force().filter(contract__customer__in=customers)
            self.terminated.update(terminations.values_list("contract", flat=True))
            latest = ContractState.objects.filter(
                contract__customer__in=customers, contract__lte=self._last_pk, ends_on=None
            )
            related: tuple[str, ...] = (
                "version",
                "contract__states__version",
                "contract__told_entries",
            )
            related += tuple(f"contract__{name}" for name in TIMELINE_RELATIONS)
            for state in latest.select_related("contract").prefetch_related(*related):
                contract = state.contract
                contract.customer = customers[contract.customer_id]
                contract.site = sites[contract.site_id]
                self._states[contract.number] = state
                self._states_of_customer.setdefault(contract.customer_id, []).append(state)


def site_key(site: Site) -> tuple[int, str, str]:
    """Return what two spellings of one site have in common."""
    return site.customer_id, comparable(site.label), comparable(site.address)
