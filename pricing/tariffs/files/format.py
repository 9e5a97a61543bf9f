"""The keys of the tariff file, which users' files hold and which therefore never change.

They are declared here and do not follow from the models. After renaming a model's field, keep its
key and say where the value went: `Key("label", stored_as="title")`.
"""

from dataclasses import dataclass
from typing import Any

from django.db.models import Field, Model

from pricing import models

FORMAT = 1


@dataclass(frozen=True)
class Key:
    """A key holds one value of a record."""

    name: str
    stored_as: str = ""  # the model's field, where that is called otherwise

    @property
    def field_name(self) -> str:
        return self.stored_as or self.name


@dataclass(frozen=True)
class RecordList:
    """A list holds the records that belong to another, such as the rows of a component."""

    name: str
    format: "RecordFormat"
    stored_as: str = ""  # the model's relation, where that is called otherwise

    @property
    def relation(self) -> str:
        return self.stored_as or self.name

    def manager_of(self, owner: Model) -> Any:
        return getattr(owner, self.relation)


@dataclass(frozen=True, kw_only=True)
class RecordFormat:
    """A format names the keys of one kind of record, in the order in which they are written."""

    model: type[Model]
    keys: tuple[Key, ...]
    lists: tuple[RecordList, ...] = ()

    @property
    def names(self) -> list[str]:
        return [*(key.name for key in self.keys), *(each.name for each in self.lists)]

    def field_of(self, key: Key) -> "Field[Any, Any]":
        return next(field for field in self.model._meta.fields if field.name == key.field_name)


VAT_RATE = RecordFormat(model=models.VatRate, keys=(Key("starts_on"), Key("percent")))
VAT_CLASS = RecordFormat(
    model=models.VatClass,
    keys=(Key("code"), Key("name"), Key("is_taxable")),
    lists=(RecordList("rates", VAT_RATE),),
)
SERIES = RecordFormat(
    model=models.IndexSeries,
    keys=(
        Key("code"),
        Key("name"),
        Key("frequency"),
        Key("unit"),
        Key("source"),
        Key("link"),
        Key("genesis_table"),
        Key("genesis_variable"),
        Key("genesis_code"),
    ),
)
EDITION = RecordFormat(model=models.IndexEdition, keys=(Key("base_year"),))
OPTION = RecordFormat(
    model=models.Option,
    keys=(Key("value"), Key("label")),
)
RULE = RecordFormat(
    model=models.Rule,
    keys=(Key("condition"), Key("message")),
)
INPUT = RecordFormat(
    model=models.Input,
    keys=(
        Key("name"),
        Key("label"),
        Key("kind"),
        Key("unit"),
        Key("help"),
        Key("places"),
        Key("minimum"),
        Key("maximum"),
        Key("default"),
        Key("example"),
        Key("ask_when"),
        Key("formula"),
        Key("role"),
    ),
    lists=(RecordList("options", OPTION), RecordList("rules", RULE)),
)
TAKEOVER = RecordFormat(
    model=models.Takeover,
    keys=(
        Key("starts_on"),
        Key("series"),
        Key("base_year"),
        Key("old_value"),
        Key("new_value"),
        Key("explanation"),
    ),
)
SYMBOL = RecordFormat(
    model=models.Symbol,
    keys=(
        Key("name"),
        Key("label"),
        Key("element"),
        Key("series"),
        Key("window"),
        Key("window_length"),
        Key("window_lag"),
        Key("window_month"),
        Key("window_years_back"),
        Key("window_weights"),
        Key("base_value"),
        Key("base_period"),
        Key("base_year"),
        Key("constant"),
        Key("formula"),
        Key("counts"),
        Key("counts_from"),
    ),
    lists=(RecordList("takeovers", TAKEOVER),),
)
CLAUSE = RecordFormat(
    model=models.Clause,
    keys=(
        Key("code"),
        Key("label"),
        Key("formula"),
        Key("price_symbol"),
        Key("previous_price_symbol"),
        Key("months"),
        Key("follows_series"),
        Key("first_on"),
        Key("mean_places"),
        Key("ratio_places"),
        Key("term_places"),
        Key("factor_places"),
        Key("interim_places"),
        Key("round_to"),
        Key("is_chained"),
        Key("threshold_percent"),
        Key("threshold_on"),
        Key("applies_to_sum"),
        Key("base_at_contract_start"),
        Key("note"),
    ),
    lists=(RecordList("symbols", SYMBOL),),
)
CONTROL = RecordFormat(
    model=models.Control,
    keys=(Key("on"), Key("net"), Key("gross"), Key("monthly")),
)
PRICE_ROW = RecordFormat(
    model=models.PriceRow,
    keys=(
        Key("up_to"),
        Key("option"),
        Key("label"),
        Key("price"),
        Key("pricing"),
        Key("lump_sum"),
    ),
    lists=(RecordList("controls", CONTROL),),
)
FACTOR_ROW = RecordFormat(
    model=models.FactorRow,
    keys=(Key("up_to"), Key("option"), Key("value")),
)
FACTOR = RecordFormat(
    model=models.Factor,
    keys=(Key("label"), Key("table"), Key("by")),
    lists=(RecordList("rows", FACTOR_ROW),),
)
COMPONENT = RecordFormat(
    model=models.Component,
    keys=(
        Key("code"),
        Key("label"),
        Key("group"),
        Key("billing"),
        Key("unit"),
        Key("vat_class"),
        Key("stated"),
        Key("condition"),
        Key("quantity"),
        Key("amount"),
        Key("table"),
        Key("by"),
        Key("clause"),
        Key("ends_on"),
        Key("shows_monthly"),
        Key("sum_row"),
        Key("note"),
    ),
    lists=(RecordList("rows", PRICE_ROW), RecordList("factors", FACTOR)),
)
TARIFF = RecordFormat(
    model=models.Tariff,
    keys=(
        Key("code"),
        Key("name"),
        Key("kind"),
        Key("term_months"),
        Key("renewal_months"),
        Key("notice_months"),
        Key("notice_weeks"),
        Key("notice_days"),
        Key("notice_to"),
        Key("instalments_per_year"),
        Key("instalment_step"),
        Key("instalment_from"),
    ),
)
VERSION = RecordFormat(
    model=models.TariffVersion,
    keys=(
        Key("starts_on"),
        Key("totals_from"),
        Key("gross_follows_vat"),
        Key("gross_rounding"),
        Key("continues"),
        Key("source"),
        Key("notes"),
    ),
    # The clauses come before the components, which refer to them.
    lists=(
        RecordList("inputs", INPUT),
        RecordList("clauses", CLAUSE),
        RecordList("components", COMPONENT),
    ),
)
