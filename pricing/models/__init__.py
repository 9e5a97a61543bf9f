"""The tables of suppliers, tariffs, index values and rounds. Start at `tariffs.py`.

They store and validate. Amounts are worked out by `pricing.engine`, never here.
"""

from pricing.models.clauses import Clause, Symbol, Takeover
from pricing.models.components import Component, Control, Factor, FactorRow, PriceRow
from pricing.models.indices import IndexEdition, IndexImport, IndexMatch, IndexSeries, IndexValue
from pricing.models.inputs import Input, Option, Rule
from pricing.models.rounds import PriceRound
from pricing.models.suppliers import Supplier
from pricing.models.tariffs import Tariff, TariffVersion
from pricing.models.vat import VatClass, VatRate

__all__ = [
    "Clause",
    "Component",
    "Control",
    "Factor",
    "FactorRow",
    "IndexEdition",
    "IndexImport",
    "IndexMatch",
    "IndexSeries",
    "IndexValue",
    "Input",
    "Option",
    "PriceRound",
    "PriceRow",
    "Rule",
    "Supplier",
    "Symbol",
    "Takeover",
    "Tariff",
    "TariffVersion",
    "VatClass",
    "VatRate",
]
