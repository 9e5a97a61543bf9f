from decimal import Decimal
from typing import Any

from django.core.management.base import CommandParser

from pricing.common.commands import TarifwerkCommand, read_assignments
from pricing.engine.clauses import Rounding
from pricing.engine.errors import Refusal
from pricing.engine.formula import as_text, names_in, normal_name, parse_clause
from pricing.engine.numbers import DecimalMark, decimal_mark, format_number, parse_number
from pricing.engine.rounding import MAX_PLACES
from pricing.engine.working import work_out


class Command(TarifwerkCommand):
    help = "Rechnet eine Preisformel mit den angegebenen Werten aus."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("formula", metavar="FORMEL", help="wie sie im Vertrag steht")
        parser.add_argument("values", nargs="*", metavar="NAME=WERT", help="die Werte der Symbole")
        parser.add_argument("--ratio-places", metavar="N", help="Verhältnisse auf N Stellen runden")
        parser.add_argument("--round-to", default="0,01", metavar="SCHRITT", help="Vorgabe: 0,01")

    def handle(self, *args: Any, **options: Any) -> None:
        texts = read_assignments(options["values"])
        mark = decimal_mark(texts.values())
        values = {normal_name(name): _number(name, text, mark) for name, text in texts.items()}
        formula = parse_clause(options["formula"], frozenset(values))
        # "Lo=…" may stand for the formula's L0 too.
        values = {f"{name[:-1]}0": values[name] for name in values if name.endswith("o")} | values
        if missing := [name for name in names_in(formula.root) if name not in values]:
            raise Refusal(
                f"Es fehlt ein Wert für: {', '.join(missing)}. Beispiel: {missing[0]}=100"
            )
        working = work_out(
            formula.root, values, _rounding(options), price_symbol=f"{formula.target}0"
        )
        if options["json"]:
            self.write_json({"result": working.price})
            return
        self.write_table(
            [
                ["Formel", as_text(formula.root)],
                ["eingesetzt", as_text(formula.root, values)],
                *([step.label, step.text] for step in working.steps),
                ["ungerundet", format_number(working.exact)],
                ["Ergebnis", format_number(working.price)],
            ]
        )


def _rounding(options: dict[str, Any]) -> Rounding:
    step = _number("--round-to", options["round_to"])
    if step <= 0:
        raise Refusal("--round-to: Der Schritt muss größer als 0 sein.")
    if options["ratio_places"] is None:
        return Rounding(round_to=step)
    places = _number("--ratio-places", options["ratio_places"])
    if places not in range(MAX_PLACES + 1):
        raise Refusal(f"--ratio-places: Möglich sind 0 bis {MAX_PLACES} Stellen.")
    return Rounding(round_to=step, ratio_places=int(places))


def _number(name: str, text: str, mark: DecimalMark | None = None) -> Decimal:
    try:
        if text.endswith("%"):
            return parse_number(text, unit="%").scaleb(-2)
        return parse_number(text, mark=None if "," in text else mark)
    except Refusal as refusal:
        raise Refusal(f"{name}: {refusal}") from None
