"""How texts, days, amounts and a tariff's inputs are written in requests and replies."""

import re
from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import Annotated, Any

from ninja import Schema
from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainSerializer,
    StrictBool,
    StrictInt,
    WithJsonSchema,
)

from pricing.common.forms import PLAUSIBLE_YEARS
from pricing.engine.answers import InvalidAnswers, read_answer
from pricing.engine.tariff import Input, InputKind, Tariff

_NUMBER = r"-?[0-9]{1,12}(\.[0-9]{1,10})?"
_NOT_A_NUMBER = 'Bitte eine Zahl als Text mit Dezimalpunkt schreiben, etwa "1234.50".'


def _storable(text: Any) -> Any:
    if isinstance(text, str) and re.search("[\0\ud800-\udfff]", text):
        raise ValueError("Der Text enthält ein Zeichen, das es nicht geben darf.")
    return text


def _read_day(text: Any) -> date:
    try:
        day = date.fromisoformat(str(text))
    except ValueError:
        raise ValueError("Bitte ein Datum wie 2025-07-01 angeben.") from None
    if day.year not in PLAUSIBLE_YEARS:
        raise ValueError(f"Das Jahr {day.year} kann nicht stimmen.")
    return day


def _read_amount(text: Any) -> Decimal:
    # A JSON number has passed through a float by now.
    if not (isinstance(text, str) and re.fullmatch(_NUMBER, text)):
        raise ValueError(_NOT_A_NUMBER)
    return Decimal(text)


def _check_answer(answer: Any) -> Any:
    if not isinstance(answer, str | int):
        raise ValueError(_NOT_A_NUMBER)
    return answer


_AS_STRING = WithJsonSchema({"type": "string", "pattern": f"^{_NUMBER}$", "examples": ["12.50"]})

Text = Annotated[str, Field(max_length=300), BeforeValidator(_storable)]
Day = Annotated[date, BeforeValidator(_read_day)]
Id = Annotated[int, Field(ge=0, le=2**62)]
GivenAmount = Annotated[Decimal, BeforeValidator(_read_amount), _AS_STRING]
Amount = Annotated[
    Decimal,
    PlainSerializer(lambda amount: f"{amount:f}"),
    WithJsonSchema({"type": "string", "format": "decimal", "examples": ["12.50"]}),
]
Inputs = dict[Text, Annotated[Text | StrictBool | StrictInt, BeforeValidator(_check_answer)]]


class Body(BaseModel):
    """A body refuses keys that it does not know, so that a misspelt one is not lost in silence."""

    model_config = ConfigDict(extra="forbid", str_strip_whitespace=True)


class Reply(Schema):
    """A reply is read from a dict or from an object's attributes."""


def typed_inputs(tariff: Tariff, inputs: Mapping[str, str | int]) -> dict[str, str]:
    """Return inputs as staff would type them. Here "1.050" is never a thousand and fifty."""
    texts = {name: str(answer) for name, answer in inputs.items()}
    numbers = [i.name for i in tariff.inputs if i.kind is InputKind.NUMBER and i.name in texts]
    if unreadable := [name for name in numbers if not re.fullmatch(_NUMBER, texts[name])]:
        raise InvalidAnswers(dict.fromkeys(unreadable, _NOT_A_NUMBER), tariff)
    return texts | {name: texts[name].replace(".", ",") for name in numbers}


def inputs_json(tariff: Tariff, texts: Mapping[str, str]) -> dict[str, str | bool]:
    """Return a contract's stored answers as a request would give them."""
    return {i.name: answer_json(i, texts[i.name]) for i in tariff.inputs if i.name in texts}


def answer_json(item: Input, text: str) -> str | bool:
    """Return one typed answer as a request would give it."""
    value = read_answer(item, text)
    return value if isinstance(value, str | bool) else f"{value:f}"
