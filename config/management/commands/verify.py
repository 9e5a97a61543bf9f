from typing import Any

from config.operation.verification import verify_installation
from pricing.common.commands import TarifwerkCommand
from pricing.engine.errors import Refusal


class Command(TarifwerkCommand):
    help = "Prüft jedes Dokument an seiner Prüfsumme und rechnet jede freigegebene Anpassung nach."

    def handle(self, *, json: bool, **_: Any) -> None:
        found = verify_installation()
        if json:
            reply = {
                "documents": found.documents,
                "rounds": found.rounds,
                "problems": found.problems,
            }
            self.write_json(reply | ({"warnings": found.warnings} if found.warnings else {}))
        else:
            self.stdout.write(str(found))
            for warning in found.warnings:
                self.stdout.write(f"Warnung: {warning}")
        if found.problems:
            raise Refusal("\n".join(found.problems))
