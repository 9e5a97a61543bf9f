"""The tables of suppliers, tariffs, index values and rounds. Start at `tariffs.py`.

They store and validate. Amounts are worked out by `pricing.engine`, never here.
"""

from pricing.common.imports.models import KeptMapping, StagedImport
from pricing.models.clauses import Clause, Symbol, Takeover
from pricing.models.components import Component, Control, Factor, FactorRow, PriceRow
from pricing.models.indices import IndexEdition, IndexMatch, IndexSeries, IndexValue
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
    "IndexMatch",
    "IndexSeries",
    "IndexValue",
    "Input",
    "KeptMapping",
    "Option",
    "PriceRound",
    "PriceRow",
    "Rule",
    "StagedImport",
    "Supplier",
    "Symbol",
    "Takeover",
    "Tariff",
    "TariffVersion",
    "VatClass",
    "VatRate",
]
