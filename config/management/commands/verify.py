from typing import Any

from pricing.common.commands import TarifwerkCommand
from pricing.engine.errors import Refusal
from pricing.engine.numbers import format_number
from pricing.models import PriceRound
from pricing.rounds.verification import unreproducible_rounds
from quotes.documents.store import damaged_documents
from quotes.models import Document


class Command(TarifwerkCommand):
    help = "Prüft jedes Dokument an seiner Prüfsumme und rechnet jede freigegebene Anpassung nach."

    def handle(self, *, json: bool, **_: Any) -> None:
        problems = [*damaged_documents(), *unreproducible_rounds()]
        documents = Document.objects.count()
        rounds = PriceRound.objects.exclude(approved_at=None).count()
        if json:
            self.write_json({"documents": documents, "rounds": rounds, "problems": problems})
        else:
            self.stdout.write(
                f"Geprüft: {format_number(documents)} Dokumente, "
                f"{format_number(rounds)} Preisanpassungen. Abweichungen: {len(problems)}."
            )
        if problems:
            raise Refusal("\n".join(problems))
