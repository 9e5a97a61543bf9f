"""The shape of each result that is stored as JSON: every path in it, with the types it may hold.

`python -m tests.releases.shapes` prints the present ones, which are committed as `shapes.json`.
"""

import json

from pydantic import TypeAdapter

FROZEN = [
    "pricing.engine.adjustment.Adjustment",
    "pricing.engine.contracts.duration.Duration",
    "pricing.engine.contracts.terms.OwnTerms",
    "pricing.engine.contracts.version.CopyLink",
    "pricing.engine.contracts.told.KnownPrices",
    "quotes.offers.statement.Statement",
    "quotes.offers.terms.Terms",
]


def shapes():
    from django.utils.module_loading import import_string

    found = {}
    for kind in map(import_string, FROZEN):
        schema = TypeAdapter(kind).json_schema(mode="serialization")
        _collect(schema, kind.__name__, schema.get("$defs", {}), found)
    return {path: " ".join(sorted(kinds)) for path, kinds in sorted(found.items())}


def _collect(schema, path, definitions, found):
    kinds = found.setdefault(path, set())
    if "$ref" in schema:
        _collect(definitions[schema["$ref"].rpartition("/")[2]], path, definitions, found)
    for option in schema.get("anyOf", ()):
        _collect(option, path, definitions, found)
    if "enum" in schema:
        kinds.update(f"={value}" for value in schema["enum"])
    elif "type" in schema:
        kinds.add(schema["type"])
    for name, field in schema.get("properties", {}).items():
        _collect(field, f"{path}.{name}", definitions, found)
        if name in schema.get("required", ()):
            found[f"{path}.{name}"].add("required")
    members = [
        schema.get("items"),
        schema.get("additionalProperties"),
        *schema.get("prefixItems", ()),
    ]
    for member in (each for each in members if isinstance(each, dict)):
        _collect(member, f"{path}[]", definitions, found)


if __name__ == "__main__":
    import os

    import django

    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings")
    django.setup()
    print(json.dumps(shapes(), indent=1))
