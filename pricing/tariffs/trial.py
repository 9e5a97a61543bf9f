"""The trial calculation beside a version."""

from collections.abc import Mapping
from dataclasses import dataclass

from pricing.engine.answers import example_answers
from pricing.engine.calculation import Calculation, calculate
from pricing.engine.errors import Refusal
from pricing.engine.levels import PriceLevel
from pricing.engine.tariff import InputKind, Tariff
from pricing.tariffs.answers import AnswersForm


@dataclass(frozen=True)
class Trial:
    """A trial is a calculation with sample answers. What fails in a draft is shown as `problem`."""

    form: AnswersForm | None
    calculation: Calculation | None = None
    problem: str = ""

    @property
    def asked(self) -> str:
        return " ".join(item.name for item in self.form.answers.asked) if self.form else ""


def try_out(level: PriceLevel, data: Mapping[str, str] | None = None) -> Trial:
    """Calculate with the answers in `data`, or else with the tariff's examples."""
    tariff, form = level.tariff, None
    try:
        examples = example_answers(tariff)
        form = AnswersForm(tariff, _completed(tariff, data, examples), initial=examples)
        labels = {item.name: item.label for item in tariff.inputs}
        if errors := [f"{labels[name]}: {text}" for name, text in form.answers.errors.items()]:
            form.errors.clear()  # they stand once, where the result would
            return Trial(form, problem="\n".join(errors))
        return Trial(form, calculate(level, form.texts))
    except Refusal as refusal:
        return Trial(form, problem=str(refusal))


def _completed(
    tariff: Tariff, data: Mapping[str, str] | None, examples: Mapping[str, str]
) -> dict[str, str] | None:
    """An input that is not on the page yet gets its example. An empty box means no."""
    answers = {name: data[name] for name in data if name.startswith("in-")} if data else {}
    if not answers and "asked" not in (data or {}):
        return None
    typed = [item.name for item in tariff.inputs if item.kind is not InputKind.FLAG]
    return {f"in-{name}": examples.get(name, "") for name in typed} | answers
