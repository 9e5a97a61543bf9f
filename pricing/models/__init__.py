from pricing.models.indices import IndexEdition, IndexSeries, IndexValue
from pricing.models.suppliers import Supplier
from pricing.models.vat import VatClass, VatRate

__all__ = ["IndexEdition", "IndexSeries", "IndexValue", "Supplier", "VatClass", "VatRate"]
