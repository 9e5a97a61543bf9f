from typing import Any

from customers.models import Contract
from pricing.common.commands import TarifwerkCommand
from pricing.engine.errors import Refusal
from pricing.engine.numbers import format_number
from pricing.models import PriceRound
from pricing.rounds.verification import unreproducible_rounds
from quotes.documents.store import damaged_documents
from quotes.models import Document
from quotes.notices.audit import doubtful_notices


class Command(TarifwerkCommand):
    help = "Prüft jedes Dokument an seiner Prüfsumme und rechnet jede freigegebene Anpassung nach."

    def handle(self, *, json: bool, **_: Any) -> None:
        problems = [*damaged_documents(), *unreproducible_rounds()]
        documents = Document.objects.count()
        rounds = PriceRound.objects.exclude(approved_at=None).count()
        warnings = [str(doubt) for doubt in doubtful_notices(Contract.objects.all())]
        if json:
            reply = {"documents": documents, "rounds": rounds, "problems": problems}
            self.write_json(reply | ({"warnings": warnings} if warnings else {}))
        else:
            self.stdout.write(
                f"Geprüft: {format_number(documents)} Dokumente, "
                f"{format_number(rounds)} Preisanpassungen. Abweichungen: {len(problems)}."
            )
            for warning in warnings:
                self.stdout.write(f"Warnung: {warning}")
        if problems:
            raise Refusal("\n".join(problems))
