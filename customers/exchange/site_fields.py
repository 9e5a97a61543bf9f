"""The own fields of sites in a contract list, where one site may stand on several rows."""

from customers.exchange.known import site_key
from customers.exchange.lines import ListLine
from customers.exchange.own_columns import OwnColumns, change_own_fields, own_key
from customers.models import OwnField, Site
from pricing.engine.errors import quoted


class SiteFields(OwnColumns):
    """This remembers what the rows have said of each site, so that none overwrites another."""

    def __init__(self) -> None:
        super().__init__(Site)
        self._first: dict[tuple[object, OwnField], tuple[ListLine, str]] = {}

    def change(self, site: Site, line: ListLine, *, is_shared: bool) -> list[str]:
        """Set the line's fields. The row of one among a site's contracts cannot clear any."""
        news: dict[OwnField, str] = {}
        for field, text in self.read(line).items():
            key = (site_key(site), field)
            if not text:
                if not (is_shared or key in self._first):
                    news[field] = text
                continue
            first, its_text = self._first.setdefault(key, (line, text))
            if first is line:
                news[field] = text
            elif its_text != text:
                message = (
                    f"Dieselbe Lieferstelle steht in {first.place} mit {quoted(its_text)}. Sind "
                    "es zwei, unterscheiden Sie sie in einer Spalte „Lieferstelle Bezeichnung“."
                )
                raise line.faults({own_key(field): message})
        return change_own_fields(site, news)
