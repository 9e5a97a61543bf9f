"""What staff typed, checked against a tariff's inputs and rules."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal

from pricing.engine.errors import Refusal, quoted
from pricing.engine.formula import Value, holds, number_of, parse
from pricing.engine.numbers import format_amount, format_number, parse_number
from pricing.engine.rounding import as_figure
from pricing.engine.tariff import Input, InputKind, Tariff

LARGEST_ANSWER = Decimal(10**9)

_FLAGS = dict.fromkeys(["ja", "j", "x", "1", "wahr", "true", "yes", "on"], True)
_FLAGS |= dict.fromkeys(["nein", "n", "", "0", "falsch", "false", "no", "off"], False)
_UNASKED: dict[InputKind, Value] = {InputKind.FLAG: False, InputKind.CHOICE: ""}


class InvalidAnswers(Refusal):
    """Some answers are missing or wrong. `errors` says why, by the input's name."""

    def __init__(self, errors: Mapping[str, str], tariff: Tariff) -> None:
        self.errors = dict(errors)
        labels = {item.name: f"{item.label} ({item.name})" for item in tariff.inputs}
        super().__init__("\n".join(f"{labels.get(n, n)}: {text}" for n, text in errors.items()))


@dataclass(frozen=True, kw_only=True)
class Answers:
    """These are the typed answers once they are read, with the values derived from them."""

    asked: tuple[Input, ...]  # the inputs that apply, given the others
    values: dict[str, Value]
    errors: dict[str, str]  # by input name

    @property
    def texts(self) -> dict[str, str]:
        """The valid answers in the one spelling that is stored, and reads back the same."""
        return {i.name: _spelled(self.values[i.name]) for i in self.asked if i.name in self.values}

    @property
    def described(self) -> list[tuple[str, str]]:
        """Label and printed answer of each input that applies, unless that is no, 0 or nothing."""
        given = ((item, self.values.get(item.name)) for item in self.asked)
        return [(item.label, describe_answer(item, value)) for item, value in given if value]


def read_answers(tariff: Tariff, texts: Mapping[str, str]) -> Answers:
    """Read typed answers. An input that is not asked counts as no, 0 or nothing."""
    reader = _Reader(tariff, texts)
    values = {}
    for item in tariff.inputs:
        with suppress(_Unsettled):
            values[item.name] = reader[item.name]
    errors = reader.errors
    for rule in tariff.rules:
        with suppress(_Unsettled):
            if not holds(parse(rule.condition), reader):
                errors.setdefault(rule.input, rule.message)
    for name in texts:
        if name not in reader.inputs or reader.inputs[name].kind is InputKind.DERIVED:
            known = ", ".join(i.name for i in tariff.inputs if i.kind is not InputKind.DERIVED)
            errors[name] = f"Diese Eingabe kennt der Tarif nicht. Es gibt: {known}."
    asked = tuple(item for item in tariff.inputs if item.name in reader.asked)
    return Answers(asked=asked, values=values, errors=errors)


def example_answers(tariff: Tariff) -> dict[str, str]:
    """Return the typical answer of each input that has one."""
    return {item.name: item.example for item in tariff.inputs if item.example}


def read_answer(item: Input, text: str) -> Value:
    """Read what was typed for one input, or else its default. Refuse what does not fit."""
    text = text.strip() or item.default
    if item.kind is InputKind.FLAG:
        if text.lower() not in _FLAGS:
            raise Refusal(f"{quoted(text)} ist weder ja noch nein.")
        return _FLAGS[text.lower()]
    if not text:
        raise Refusal("Bitte auswählen." if item.kind is InputKind.CHOICE else "Bitte angeben.")
    if item.kind is InputKind.CHOICE:
        for option in item.options:
            if text.casefold() in (option.value.casefold(), option.label.casefold()):
                return option.value
        known = ", ".join(option.value for option in item.options)
        raise Refusal(f"{quoted(text)} steht nicht zur Wahl. Möglich ist: {known}.")
    number = parse_number(text, places=item.places, unit=item.unit)
    maximum = LARGEST_ANSWER if item.maximum is None else item.maximum
    if number < item.minimum:
        raise Refusal(f"{quoted(text)} ist zu wenig: mindestens {_amount(item.minimum, item)}.")
    if number > maximum:
        raise Refusal(f"{quoted(text)} ist zu viel: höchstens {_amount(maximum, item)}.")
    return number


def describe_answer(item: Input, value: Value) -> str:
    """Return an answer as a letter prints it: "27.000 kWh", "Flachdach", "ja"."""
    if isinstance(value, bool):
        return _spelled(value)
    return item.option_label(value) if isinstance(value, str) else format_amount(value, item.unit)


def _amount(number: Decimal, item: Input) -> str:
    return format_amount(number, item.unit if item.places else "")


def _spelled(value: Value) -> str:
    if isinstance(value, bool):
        return "ja" if value else "nein"
    return value if isinstance(value, str) else format_number(value, grouped=False)


class _Unsettled(Exception):
    """A value hangs on an answer that is missing or wrong, and already reported."""


class _Reader(Mapping[str, Value]):
    """Reads each input when it is first wanted, so that inputs may refer to later ones."""

    def __init__(self, tariff: Tariff, texts: Mapping[str, str]) -> None:
        self.inputs = {item.name: item for item in tariff.inputs}
        self.texts = texts
        self.read: dict[str, Value] = {}
        self.pending: list[str] = []
        self.asked: set[str] = set()
        self.errors: dict[str, str] = {}

    def __iter__(self) -> Iterator[str]:
        return iter(self.inputs)

    def __len__(self) -> int:
        return len(self.inputs)

    def __getitem__(self, name: str) -> Value:
        if name in self.pending:
            raise Refusal(
                f"Eingaben hängen im Kreis voneinander ab: {' → '.join([*self.pending, name])}."
            )
        if name not in self.read:
            self.pending.append(name)
            try:
                self.read[name] = self.settle(self.inputs[name])
            finally:
                self.pending.pop()
        return self.read[name]

    def settle(self, item: Input) -> Value:
        if item.ask_when and not holds(parse(item.ask_when), self):
            return _UNASKED.get(item.kind, Decimal(0))
        if item.kind is InputKind.DERIVED:
            return as_figure(number_of(parse(item.formula), self))
        self.asked.add(item.name)
        try:
            return read_answer(item, self.texts.get(item.name, ""))
        except Refusal as refusal:
            self.errors[item.name] = str(refusal)
            raise _Unsettled from None
