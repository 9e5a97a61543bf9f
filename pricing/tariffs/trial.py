"""The trial calculation beside a version."""

from collections.abc import Mapping
from dataclasses import dataclass

from pricing.engine.answers import example_answers
from pricing.engine.calculation import Calculation, calculate
from pricing.engine.errors import Refusal
from pricing.engine.levels import PriceLevel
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
        form = AnswersForm(tariff, data, initial=example_answers(tariff))
        labels = {item.name: item.label for item in tariff.inputs}
        if errors := [f"{labels[name]}: {text}" for name, text in form.answers.errors.items()]:
            form.errors.clear()  # they stand once, where the result would
            return Trial(form, problem="\n".join(errors))
        return Trial(form, calculate(level, form.texts))
    except Refusal as refusal:
        return Trial(form, problem=str(refusal))
