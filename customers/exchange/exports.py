"""The lists as we export them. Each column has the label of its target, and so imports back."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from functools import partial
from operator import attrgetter
from typing import Any

from django.db.models import QuerySet
from import_export.fields import Field
from import_export.resources import Resource

from customers.contracts.own_figures import Kind, OwnFigure, own_figures
from customers.contracts.timelines import TIMELINE_RELATIONS, Timelines
from customers.exchange import contract_columns, customer_columns
from customers.exchange.contract_discounts import listed_discount
from customers.exchange.durations import duration_cell
from customers.exchange.tables import Target
from customers.exchange.versions import asked_inputs, since_heading, unit_heading
from customers.models import Contract, ContractState, Customer, Site
from customers.models.own_fields import WithOwnFields
from pricing import catalogue
from pricing.common.batches import BATCH_SIZE
from pricing.engine.contracts.terms import BaseValue
from pricing.engine.numbers import format_amount, parse_number
from pricing.engine.tariff import InputKind, Tariff
from pricing.models import TariffVersion
from pricing.models.tariffs import DURATION_FIELDS

Getter = Callable[[Any], object]


class ListResource(Resource):
    """This resource hands the `columns` of a list to django-import-export."""

    columns: dict[str, Getter]  # by heading

    @classmethod
    def get_display_name(cls) -> str:
        return "Liste"

    def get_export_headers(self, selected_fields: Any = None) -> list[str]:
        return list(self.columns)

    def get_user_visible_fields(self) -> list[Field]:
        return [Field(column_name=heading) for heading in self.columns]

    def export_resource(self, instance: Any, *arguments: Any, **options: Any) -> list[object]:
        return [value_of(instance) for value_of in self.columns.values()]


class CustomerResource(ListResource):
    """This resource exports customers."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        names = (
            *("number", "company", "salutation", "title", "first_name", "last_name"),
            *("address_extra", "street", "postcode", "city", "country", "email", "phone"),
            *("delivery", "notes"),
            *("second_salutation", "second_title", "second_first_name", "second_last_name"),
        )
        getters: dict[str, Getter] = {name: attrgetter(name) for name in names}
        getters["salutation"] = Customer.get_salutation_display
        getters["second_salutation"] = Customer.get_second_salutation_display
        getters["delivery"] = Customer.get_delivery_display
        self.columns = _by_label(getters, customer_columns.TARGET_GROUPS)
        self.columns |= _own_columns(Customer, "own_fields")


class ContractResource(ListResource):
    """This resource exports contracts, each with its latest state."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        site = ("street", "postcode", "city", "label")
        getters: dict[str, Getter] = {
            "number": attrgetter("contract.number"),
            "customer": attrgetter("contract.customer.number"),
            "name": attrgetter("contract.customer.name"),
            "tariff": attrgetter("version.tariff.code"),
            "version": attrgetter("version.starts_on"),
            "starts_on": attrgetter("contract.starts_on"),
            "ends_on": attrgetter("contract.ends_on"),
            **{name: attrgetter(f"contract.site.{name}") for name in site},
            "valid_from": attrgetter("starts_on"),
            "instalment": attrgetter("contract.latest_instalment"),
            "bases_since": _bases_since,
            "discount": _discount,
            "discounts_end_on": _discount_end,
            **{name: partial(_duration, name) for name in DURATION_FIELDS},
            "term_starts_on": attrgetter("contract.term_starts_on"),
        }
        self.columns = _by_label(getters, contract_columns.TARGET_GROUPS)
        self.columns |= _own_columns(Contract, "contract.own_fields")
        self.columns |= _own_columns(Site, "contract.site.own_fields")

    def add_tariff_columns(self, versions: Iterable[TariffVersion]) -> None:
        """Add a column for each input, and for each figure that some contract has of its own."""
        tariffs = {version.pk: catalogue.definition(version) for version in versions}
        for tariff in tariffs.values():
            for item in asked_inputs(tariff):
                self.columns[item.name] = partial(_input_value, item.name, tariffs)
        timelines = Timelines()
        for pk, tariff in tariffs.items():
            used = _figures_in_use(pk)
            for figure in (each for each in own_figures(tariff) if (each.kind, each.key) in used):
                self.columns[figure.heading] = partial(_own_value, figure, timelines)
                self.columns[since_heading(figure)] = partial(_since, figure)
                if figure.unit:
                    self.columns[unit_heading(figure)] = partial(_unit, figure)

    def before_export(self, queryset: QuerySet[Contract], **options: Any) -> None:
        used = _latest_states(queryset).values("version")
        self.add_tariff_columns(TariffVersion.objects.filter(pk__in=used))

    def iter_queryset(self, queryset: QuerySet[Contract]) -> Iterator[ContractState]:
        related = ("contract__customer", "contract__site", "version__tariff")
        states = _latest_states(queryset).select_related(*related)
        of_contract = (f"contract__{name}" for name in TIMELINE_RELATIONS)
        return states.prefetch_related(*of_contract).iterator(BATCH_SIZE)


def _by_label(
    getters: Mapping[str, Getter], groups: Mapping[str, Sequence[Target]]
) -> dict[str, Getter]:
    labels = {target.key: target.label for group in groups.values() for target in group}
    return {labels[key]: getter for key, getter in getters.items()}


def _own_columns(model: type[WithOwnFields], path: str) -> dict[str, Getter]:
    def text(key: str, record: object) -> str | None:
        texts: dict[str, str] = attrgetter(path)(record)
        return texts.get(key)

    return {field.label: partial(text, field.key) for field in model.defined_fields()}


def _latest_states(contracts: QuerySet[Contract]) -> QuerySet[ContractState]:
    return ContractState.objects.filter(contract__in=contracts.values("pk"), ends_on=None)


def _figures_in_use(version_pk: int) -> set[tuple[Kind, str]]:
    latest = ContractState.objects.filter(version=version_pk, ends_on=None)
    return {
        (kind, key)
        for kind in Kind
        for stored in latest.exclude(**{kind.value: {}}).values_list(kind.value, flat=True)
        for key in stored
    }


def _discount(state: ContractState) -> Decimal | str | None:
    """Without its sign, the import would ask whether 0,5 is a half."""
    if (discount := state.own.percent_discount) is None:
        return None
    return format_amount(discount.size, "%") if discount.size < 1 else discount.size


def _duration(name: str, state: ContractState) -> int | str | None:
    return duration_cell(name, state.contract.duration, usual=state.version.tariff.duration)


def _input_value(name: str, tariffs: Mapping[int, Tariff], state: ContractState) -> object:
    item, text = tariffs[state.version_id].input(name), state.inputs.get(name)
    return parse_number(text) if text and item and item.kind is InputKind.NUMBER else text


def _discount_end(state: ContractState) -> date | None:
    discount = listed_discount(state.own)
    return discount.ends_on if discount else None


def _bases_since(state: ContractState) -> date | None:
    return max((base.since for base in state.own.bases), default=None)


def _own_value(figure: OwnFigure, timelines: Timelines, state: ContractState) -> Decimal | None:
    return figure.value_in(timelines.terms_shown(state))


def _since(figure: OwnFigure, state: ContractState) -> date | None:
    return term.since if (term := figure.term_in(state.own)) else None


def _unit(figure: OwnFigure, state: ContractState) -> str | None:
    term = figure.term_in(state.own)
    return None if term is None or isinstance(term, BaseValue) else term.unit
