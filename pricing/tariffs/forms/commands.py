"""What the buttons of an editor do. A command changes the page's entries, and stores nothing."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from django.http import QueryDict

from pricing.engine.errors import Refusal
from pricing.tariffs.forms.rows import new_token
from pricing.tariffs.pasting.columns import ColumnChoice, SeveralPriceColumns, column_choices

_NO_ENTRIES = ("command", "pasted", "csrfmiddlewaretoken")


@dataclass
class Outcome:
    """An outcome is the page's entries after a command, and what to tell about it."""

    entries: QueryDict
    focus: str = ""  # the name of a field, or the start of one
    done: str = ""
    problem: str = ""
    undo: str = ""  # the entries before the command, where it removed or overwrote some
    choices: list[ColumnChoice] = field(default_factory=list)  # to paste into `focus` instead

    def tokens(self, prefix: str) -> list[str]:
        """Return the rows of a list, in the order of the page."""
        return list(filter(None, self.entries.getlist(prefix)))

    def set_tokens(self, prefix: str, tokens: Iterable[str]) -> None:
        self.entries.setlist(prefix, ["", *tokens])  # the blank says that the list is on the page

    def add_row(self, prefix: str, *, before: str = "") -> str:
        """Add a row to a list, and return its own prefix."""
        tokens = self.tokens(prefix)
        token = new_token(tokens)
        tokens.insert(tokens.index(before) if before in tokens else len(tokens), token)
        self.set_tokens(prefix, tokens)
        for name in [name for name in self.entries if name.startswith(f"{prefix}-{token}-")]:
            del self.entries[name]  # an earlier row had this token
        return f"{prefix}-{token}"

    def fill(self, prefix: str, **texts: object) -> None:
        """Type into the fields of one form."""
        for name, text in texts.items():
            self.entries[f"{prefix}-{name}"] = str(text)


Paste = Callable[[Outcome, str, str], None]  # also takes the field's name, and the text


def carry_out(posted: QueryDict, *, paste: Paste) -> Outcome:
    """Apply the posted command, such as `remove prices 12`, if there is one."""
    entries = posted.copy()
    for name in _NO_ENTRIES:
        entries.pop(name, None)
    outcome, text = Outcome(entries.copy()), str(posted.get("pasted", ""))
    verb, prefix, token = [*str(posted.get("command", "")).split(" ", 2), "", ""][:3]
    match verb:
        case "add":
            outcome.focus = f"{outcome.add_row(prefix, before=token)}-"
        case "remove":
            outcome.set_tokens(prefix, [t for t in outcome.tokens(prefix) if t != token])
            outcome.done, outcome.undo = "Entfernt.", entries.urlencode()
        case "up" | "down":
            _move(outcome, prefix, token, by=-1 if verb == "up" else 1)
        case "dismiss":
            outcome.entries.pop(prefix, None)
        case "undo":
            outcome.entries = QueryDict(text, mutable=True)
        case "paste":
            try:
                paste(outcome, prefix, text)
            except SeveralPriceColumns as several:
                return Outcome(entries, prefix, choices=column_choices(text, several.columns))
            except Refusal as refusal:
                return Outcome(entries, problem=f"Nichts eingefügt. {refusal}")
            outcome.undo = entries.urlencode()
    return outcome


def _move(outcome: Outcome, prefix: str, token: str, *, by: int) -> None:
    tokens = outcome.tokens(prefix)
    if token in tokens:
        position = tokens.index(token)
        tokens.insert(max(0, position + by), tokens.pop(position))
        outcome.set_tokens(prefix, tokens)
