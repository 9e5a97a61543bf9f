"""Customer and contract lists in the one preview."""

from abc import abstractmethod
from collections import defaultdict
from functools import cached_property

from django.contrib.auth.models import User
from django.http import QueryDict
from django.urls import reverse

from customers.exchange.combined import CombinedReader
from customers.exchange.contracts import ContractReader
from customers.exchange.customers import CustomerReader
from customers.exchange.lists import ListEntry, ListReader, RowOutcome, import_list
from pricing.common.imports.importers import Importer, Json, Presentation, Saved
from pricing.common.imports.sources import Source
from pricing.common.spreadsheets.columns import plain

ROWS_SHOWN = 100


class ListImporter(Importer):
    """This importer shows what a list would do, and saves it only if that still holds."""

    expects_all_columns = True

    @abstractmethod
    def new_reader(self) -> ListReader:
        """Return a reader that has seen no line yet."""

    @cached_property
    def _idle_reader(self) -> ListReader:
        return self.new_reader()

    def target_groups(self) -> dict[str, dict[str, str]]:
        groups = self._idle_reader.target_groups.items()
        return {title: {each.key: each.label for each in targets} for title, targets in groups}

    def target_named(self, name: str) -> str | None:
        """A command line may also use any heading that is known for a target."""
        targets = self._idle_reader.targets
        as_written = (each.key for each in targets if name in (each.label, *each.synonyms))
        alike = (
            each.key
            for each in targets
            if plain(name) in map(plain, (*each.synonyms, *each.vague_synonyms))
        )
        return next(as_written, None) or super().target_named(name) or next(alike, None)

    def examine(self, source: Source) -> Json:
        reader = self.new_reader()
        rows = _ShownRows(reader)
        report = import_list(reader=reader, source=source, dry_run=True, on_entry=rows.add)
        return {
            "summary": report.summary,
            "count": report.counts.total(),
            "has_effect": bool(report.counts[RowOutcome.NEW] or report.counts[RowOutcome.CHANGED]),
            "to_confirm": report.to_confirm,
            "errors": report.errors[:ROWS_SHOWN],
            "verdict": report.verdict,
            "has_more_errors": len(report.errors) > ROWS_SHOWN,
            "headings": reader.preview_headings,
            "rows": rows.first(),
            "seen": report.fingerprint,
        }

    def present(self, result: Json, data: QueryDict | None, *, user: User) -> Presentation:
        form = data or QueryDict()
        is_unconfirmed = bool(result["to_confirm"]) and "confirmed" not in form
        context = {
            "list": result,
            "has_errors": bool(result["errors"]),
            "lacks_confirmation": is_unconfirmed and "import" in form,
        }
        if result["errors"] or is_unconfirmed:
            return Presentation(context)
        return Presentation(context, {"seen": result["seen"]})

    def save(self, source: Source, result: Json, answers: Json, *, by: User | None) -> Saved:
        reader = self.new_reader()
        report = import_list(reader=reader, source=source, dry_run=False, seen=answers["seen"])
        return Saved(f"Die Liste ist importiert: {report.summary}.", reverse(self.home_route))


class CustomerImporter(ListImporter):
    """This importer takes a list of customers."""

    kind = "customers"
    title = "Kunden importieren"
    templates = "customers/exchange/customers"
    upload_route, preview_route = "exchange:import_customers", "exchange:import_customers_preview"
    home_route = "admin:customers_customer_changelist"

    def new_reader(self) -> CustomerReader:
        return CustomerReader()


class ContractImporter(ListImporter):
    """This importer takes a list of contracts.

    Its option `tariff` is for rows that name none, and `with_customers` imports those as well.
    """

    kind = "contracts"
    title = "Verträge importieren"
    templates = "customers/exchange/contracts"
    upload_route, preview_route = "exchange:import_contracts", "exchange:import_contracts_preview"
    home_route = "admin:customers_contract_changelist"

    def new_reader(self) -> ContractReader:
        reader = CombinedReader if self.options.get("with_customers") else ContractReader
        return reader(tariff=self.options.get("tariff", ""))


class _ShownRows:
    """This keeps the rows that the preview has room for: first those that deserve a look."""

    def __init__(self, reader: ListReader) -> None:
        self.reader = reader
        self.by_rank: dict[tuple[bool, ...], list[Json]] = defaultdict(list)

    def add(self, entry: ListEntry) -> None:
        rank = (not entry.needs_confirming, not entry.note, entry.outcome == RowOutcome.UNCHANGED)
        if len(rows := self.by_rank[rank]) < ROWS_SHOWN:
            rows.append(
                {
                    "sheet": entry.line.table.sheet.name,
                    "number": entry.line.row.number,
                    "cells": self.reader.preview(entry),
                    "outcome": entry.outcome.value,
                    "is_new": entry.outcome == RowOutcome.NEW,
                    "note": entry.note,
                }
            )

    def first(self) -> list[Json]:
        return [row for rank in sorted(self.by_rank) for row in self.by_rank[rank]][:ROWS_SHOWN]
