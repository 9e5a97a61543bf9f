"""How German letters name and greet people. `Customer.addressee_for` puts it together."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from django.db import models

POST_BOX = re.compile(r"(?:Postfach|Postf\.|Pf\.?|P\.? ?O\.? Box) ?(?=\d)", re.IGNORECASE)


class Salutation(models.TextChoices):
    """The salutation decides how a letter greets. Without one, it says „Guten Tag“."""

    MRS = "frau", "Frau"
    MR = "herr", "Herr"
    FAMILY = "familie", "Familie"
    COUPLE = "eheleute", "Eheleute"


HOUSEHOLDS = (Salutation.FAMILY, Salutation.COUPLE)


class Delivery(models.TextChoices):
    """The delivery says whether notices go by post or by e-mail."""

    POST = "post", "Post"
    EMAIL = "email", "E-Mail"


@dataclass(frozen=True, kw_only=True)
class Addressee:
    """An addressee is all that a letter or a mail needs to reach its reader."""

    lines: tuple[str, ...]  # of the address field
    salutation: str
    email: str
    by_email: bool


@dataclass(frozen=True)
class Person:
    """A person is someone whom a letter names: a holder of a contract, or a contact."""

    salutation: str
    title: str
    first_name: str
    last_name: str

    @property
    def form_of_address(self) -> str:
        return Salutation(self.salutation).label if self.salutation else ""

    @property
    def name(self) -> str:
        """`Erika Mustermann`, or `Familie Mustermann`"""
        household = self.form_of_address if self.salutation in HOUSEHOLDS else ""
        return _joined(self.first_name or household, self.last_name)

    @property
    def full_name(self) -> str:
        return _joined(self.title, self.first_name, self.last_name)

    @property
    def address_line(self) -> str:
        form = "Herrn" if self.salutation == Salutation.MR else self.form_of_address
        return _joined(form, self.full_name)

    @property
    def greeting(self) -> str:
        """`sehr geehrte Frau Dr. Mustermann`, as it stands within a sentence."""
        if not self.salutation:
            return f"guten Tag {self.full_name}"
        dear = "sehr geehrter" if self.salutation == Salutation.MR else "sehr geehrte"
        return _joined(dear, self.form_of_address, self.title, self.last_name)


def names_of(people: Sequence[Person]) -> str:
    """Return `Erika und Max Mustermann`, or both names in full where the last names differ."""
    names = [person.name for person in people]
    share_a_name = len(people) == 2 and people[0].last_name == people[1].last_name
    if share_a_name and all(person.first_name for person in people):
        names[0] = people[0].first_name
    return " und ".join(names)


def greeting(people: Sequence[Person]) -> str:
    """Return the first line of a letter, which greets each of the people."""
    text = ", ".join(person.greeting for person in people) or "sehr geehrte Damen und Herren"
    return f"{text[0].upper()}{text[1:]},"


def name_lines(company: str, people: Sequence[Person]) -> list[str]:
    """Return the upper lines of an address: the firm, and one for each person."""
    return [line for line in (company, *(person.address_line for person in people)) if line]


def place_lines(street: str, postcode: str, city: str, country: str) -> list[str]:
    """Return the lower lines of an address."""
    return [line for line in (street, f"{postcode} {city}", country.upper()) if line]


def is_post_box(street: str) -> bool:
    """Tell whether a street line names a post box, to which nothing can be supplied."""
    return bool(POST_BOX.match(street))


def _joined(*parts: str) -> str:
    return " ".join(filter(None, parts))
