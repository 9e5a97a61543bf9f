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

    def change(self, site: Site, line: ListLine, *, contracts: int, is_new: bool) -> list[str]:
        """Set the line's fields. Only the row of a site's one contract can clear any.

        `contracts` is how many the site had before, and `is_new` says that the line adds one.
        """
        is_shared = is_new or contracts > 1
        which = site.pk if contracts else site_key(site)  # a merge may leave two at one address
        news: dict[OwnField, str] = {}
        for field, text in self.read(line).items():
            key = (which, field)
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
