"""What the suppliers of an installation sell, so that pages can leave out the rest."""

from functools import cached_property

from django.http import HttpRequest
from django.utils.functional import lazy

from pricing.engine.tariff import TariffKind
from pricing.models import Clause, Supplier, Tariff


class Firm:
    """The firm is all suppliers taken together. Whatever is in use counts, whatever they said."""

    def sells(self, kind: str) -> bool:
        said = self._businesses
        if not said or said & {kind, Supplier.Business.BOTH}:
            return True
        return kind in self._kinds_of_tariffs

    @property
    def sells_heat(self) -> bool:
        return self.sells(TariffKind.HEAT)

    @property
    def sells_services(self) -> bool:
        return self.sells(TariffKind.SERVICE)

    @cached_property
    def uses_clauses(self) -> bool:
        return self.sells_heat or Clause.objects.exists()

    @property
    def site(self) -> str:
        """What staff call the place that a contract is for."""
        return "Lieferstelle" if self.sells_heat else "Standort"

    @property
    def sites(self) -> str:
        return "Lieferstellen" if self.sells_heat else "Standorte"

    @cached_property
    def _businesses(self) -> set[str]:
        return set(Supplier.objects.values_list("business", flat=True))

    @cached_property
    def _kinds_of_tariffs(self) -> set[str]:
        return set(Tariff.objects.values_list("kind", flat=True))


SITE = lazy(lambda: Firm().site, str)()  # for the label of a form's field


def firm_of(request: HttpRequest) -> Firm:
    """Return the firm, which one request asks the database about only once."""
    firm: Firm = vars(request).setdefault("_firm", Firm())
    return firm


def firm_context(request: HttpRequest) -> dict[str, Firm]:
    """Give every page `firm`."""
    return {"firm": firm_of(request)}
