"""Importing a list in a test, with all that the preview would show."""

from customers.exchange.lists import import_list
from pricing.common.imports.mapping import Mapping, heading_key
from pricing.common.imports.sources import Source


def run_list(reader, content, *, dry_run=False, mapped=None):
    """Return the report, with its `entries` and the file's `outline`."""
    content = content.encode() if isinstance(content, str) else content
    mapping, entries = Mapping(), []
    if mapped:
        mapping.assign([], {heading_key(theirs): ours for theirs, ours in mapped.items()})
    source = Source("test", "liste", lambda: content, mapping)
    report = import_list(reader=reader, source=source, dry_run=dry_run, on_entry=entries.append)
    report.entries, report.outline = entries, source.outline
    return report
