from pricing.models.indices import IndexEdition, IndexImport, IndexMatch, IndexSeries, IndexValue
from pricing.models.suppliers import Supplier
from pricing.models.vat import VatClass, VatRate

__all__ = [
    "IndexEdition",
    "IndexImport",
    "IndexMatch",
    "IndexSeries",
    "IndexValue",
    "Supplier",
    "VatClass",
    "VatRate",
]
