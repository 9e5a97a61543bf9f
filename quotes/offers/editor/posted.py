"""What the offer page sends. It is read in many places, and changed in none."""

from collections.abc import Mapping
from types import MappingProxyType


class PostedPage:
    """A posted page holds the clerk's fields, and hidden ones that tell what the page showed."""

    def __init__(self, data: Mapping[str, str]) -> None:
        self.data = MappingProxyType(dict(data))

    @property
    def is_strict(self) -> bool:
        """Whether the clerk has tried to save before. From then on, empty fields are errors."""
        return bool(self.data.get("strict"))

    @property
    def seen(self) -> str:
        """The fingerprint of the draft when the clerk opened it."""
        return self.data.get("seen", "")

    @property
    def to_replace(self) -> str:
        """The fingerprint of the draft that the clerk opened, or has agreed to overwrite."""
        return self.data.get("overwrite") or self.seen

    @property
    def shown_prices(self) -> str:
        """The fingerprint of the prices that were on the screen."""
        return self.data.get("shown_prices", "")

    def showed_version(self, pk: int) -> bool:
        return self.data.get("shown_version") == str(pk)

    def showed_other_tariff_than(self, code: str) -> bool:
        return self.data.get("shown_tariff", code) != code

    def names_under(self, prefix: str) -> list[str]:
        """Return `wartung` for a posted `optional-wartung`, given the prefix `optional`."""
        start = f"{prefix}-"
        return [name.removeprefix(start) for name in self.data if name.startswith(start)]
