"""Checking that what was stored is still whole, and still follows from its figures."""

from dataclasses import dataclass

from django.apps import apps
from django.core.files.storage import default_storage

from config.storage.references import all_references, read_file
from customers.contracts.told.findings import wrongly_told
from customers.contracts.upgrading import mended_contracts
from pricing.engine.numbers import format_number
from pricing.models import PriceRound
from pricing.rounds.verification import unreproducible_rounds


@dataclass(frozen=True, kw_only=True)
class Verification:
    """A verification counts what was checked, and says what was found."""

    documents: int
    rounds: int
    problems: list[str]
    warnings: list[str]  # contracts that pay other prices than were told, or than before an upgrade

    def __str__(self) -> str:
        return (
            f"Geprüft: {format_number(self.documents)} Dokumente, "
            f"{format_number(self.rounds)} Preisanpassungen. Abweichungen: {len(self.problems)}."
        )


def verify_installation() -> Verification:
    """Read every document and upload, work every approved round out again, and compare."""
    references = all_references(apps)
    faults = {
        name: fault
        for name, reference in references.items()
        if (fault := reference.fault_in(read_file(default_storage, name)))
    }
    # A file that was deleted with its row meanwhile is not missing.
    still_named = all_references(apps) if faults else {}
    return Verification(
        documents=sum(bool(reference.sha256) for reference in references.values()),
        rounds=PriceRound.objects.exclude(approved_at=None).count(),
        problems=[
            *(faults[name] for name in faults if name in still_named),
            *unreproducible_rounds(),
        ],
        warnings=[*wrongly_told(), *mended_contracts()],
    )
