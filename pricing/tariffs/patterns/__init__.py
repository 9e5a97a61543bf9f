"""The patterns from which a tariff starts. Each is a tariff file in this folder.

A pattern has components but no price rows, so it holds no figure that could be taken for a price:
the tariff check refuses to publish a component until someone has typed one.
"""

import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from pricing.tariffs.files.values import Data


@dataclass(frozen=True)
class Pattern:
    """A pattern is the outline of a version. The file's `source` serves as its description."""

    code: str
    name: str
    kind: str
    description: str
    version: Data


@cache
def patterns() -> dict[str, Pattern]:
    """Return the patterns by code, in the order of their files' names."""
    found = map(_read, sorted(Path(__file__).parent.glob("*.toml")))
    return {pattern.code: pattern for pattern in found}


def _read(path: Path) -> Pattern:
    data = tomllib.loads(path.read_text("utf-8"))
    (version,) = data["versions"]
    description = version.pop("source")
    return Pattern(data["code"], data["name"], data["kind"], description, version)
