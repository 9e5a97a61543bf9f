"""A contract's text, cut into what it says about each name: `L0 = 105,38 (Juli 2023)`."""

import re
from dataclasses import dataclass

from pricing.engine.formula import normal_name
from pricing.tariffs.pasting.notation import without_typesetting

_NAME = r"[^\W\d_]\w{0,39}(?:-[^\W\d_]\w*)?(?:\([tn](?:\s?[-−–]\s?1)?\))?"
_BULLET = re.compile(r"^(?:[-–•*]\s+(?=[^\W\d_]\w*\s*(?:[=:\t]|\s[^\W\d_]))|\(?\d{1,2}[.)]\s+)")
_EQUATION = re.compile(
    rf"(?:(?:[\w -]{{1,60}}\((?P<short>\w+)\))|(?P<name>{_NAME}(?: (?:0|neu|alt))?))"
    r"(?:\s*[(\[](?:in )?(?:€|EUR|ct)[^()\[\]]*[)\]])?\s*=\s*"
)
_ENTRY = re.compile(rf"(?P<name>{_NAME})\s*(?::|\t)\s*")
_BARE_ENTRY = re.compile(r"(?P<name>[A-Z][A-Za-z]{0,3}_?[0-9₀]?|[A-Z]\w+[0₀])\s+(?:[-–]\s+)?")
# "…, mit L0 = 105,38 und I0 = 120,88", and a formula after "… nach folgender Formel:".
_NEXT_ON_LINE = re.compile(
    rf"(?:[,;:]\s+(?:mit\s+|wobei\s+)?|\s+(?:mit|wobei|und)\s+|^(?:mit|wobei)\s+)(?={_NAME}\s*=)",
    re.IGNORECASE,
)
_TRAILING_UNIT = re.compile(
    r"\s+(?:in\s+(?:€|EUR|Euro|[cC]t|Cent)\S*|\((?:in )?(?:€|EUR|Euro|[cC]t|Cent)\b[^()]*\))\.?$"
)
_SYMBOL_IN_BRACKETS = re.compile(r"(?P<words>.*\S)\s*\((?P<name>[^\W\d_]\w{0,5})\)")


@dataclass(frozen=True)
class Statement:
    """A statement is one line of a contract. Running text has no `name`."""

    name: str
    text: str
    is_equation: bool = False
    head: str = ""  # an equation's left side as printed, such as "Arbeitspreis (AP)"

    @property
    def is_formula(self) -> bool:
        """A line that starts from its own base is meant as one, however it goes on."""
        stem = re.escape(re.sub(r"_?neu$", "", self.name))
        builds_on_base = re.search(rf"\b{stem}_?(?:[0₀o]|alt)\s*[*·×⋅∙x(+]", self.text)
        return self.is_equation and bool(_is_calculation(self.text) or (stem and builds_on_base))


def statements_in(text: str) -> list[Statement]:
    """Return the statements of a text, with broken lines joined and typesetting removed."""
    lines = without_typesetting(text).splitlines()
    statements: list[Statement] = []
    follows_on = False
    for line in _joined(lines):
        for piece in _NEXT_ON_LINE.split(_BULLET.sub("", line)):
            statement = _statement(piece.strip())
            if follows_on and piece and not (statement.name or statement.is_equation):
                last = statements.pop()
                statement = Statement(last.name, f"{last.text} {piece}", last.is_equation)
            if statement.text:
                statements.append(statement)
            follows_on = bool(statement.name) and _is_unfinished_prose(statement)
    return statements + _from_tables([line.split("\t") for line in lines])


def _from_tables(rows: list[list[str]]) -> list[Statement]:
    """Base values often stand in a table: below "Lohn (L0)", or beside "Lohn (L)"."""
    statements, base_column = [], None
    for cells, below in zip(rows, [*rows[1:], []], strict=True):
        if len(cells) < 2:
            continue
        headed = [n for n, cell in enumerate(cells) if re.match("Basiswert|Ausgangswert", cell)]
        base_column = headed[0] if headed and headed[0] else base_column
        for column, cell in enumerate(cells):
            if not (found := _SYMBOL_IN_BRACKETS.fullmatch(cell.strip())):
                continue
            name = symbol_name(found["name"])
            if name.endswith("0") and column and len(below) == len(cells):
                statements.append(Statement(name, below[column], is_equation=True))
            elif not name.endswith("0"):
                statements.append(Statement(name, found["words"]))
                if column == 0 and base_column and base_column < len(cells):
                    statements.append(Statement(f"{name}0", cells[base_column], is_equation=True))
    return statements


def _is_calculation(text: str) -> bool:
    """Tell a formula from a figure with its unit and from an explanation."""
    bare = re.sub(r"\[\s*(?:€|EUR|Euro|[cC]t)[^\]]*\]", "", text)
    bare = re.sub(r"\b(?:und|oder|nicht)\b", "+", re.sub(r"\sx\s", " × ", bare))
    is_figure = re.match(r"[\d.,]+\s*(?:€|EUR\b|Euro\b|[cC]t\b|Cent\b|k?g\b|t\b|\(\D{3})", bare)
    has_operator = re.search(r"[*·×⋅∙^+]|/\s*(?:\w*[0₀o]\b|\d)", bare)
    has_name = re.search(r"[^\W\d_]", bare)
    return bool(has_operator and has_name) and not (_has_words_in_a_row(bare) or is_figure)


def _has_words_in_a_row(text: str) -> bool:
    return bool(re.search(r"[^\W\d_]{2}[.,]? +[^\W\d_]{2}", re.sub(r" (neu|alt)\b", "", text)))


def symbol_name(printed: str) -> str:
    """`L₀` and `L 0` are `L0`, and `CO₂-Preis` is `CO2_Preis`."""
    return normal_name(re.sub(r"-(?=[^\W\d_])| ", "_", printed))


def _joined(lines: list[str]) -> list[str]:
    """A formula goes on in the next line while a bracket is open or a sign is left hanging."""
    joined: list[str] = []
    for line in (line.strip() for line in lines):
        if line[:1] in ("+", "×", "·", "−") and joined[-1:] == [""]:
            joined.pop()
        last = joined[-1] if joined else ""
        hangs = re.search(r"[-−–+*·×/=(]$", last) or last.count("(") > last.count(")")
        is_list_item = line[:1] in "-–*" and re.search(r"[:\t]|\w\s+[^\W\d_]{3}", line)
        resumes = re.match(r"[-−–+×·*/]", line) and not is_list_item
        if "=" in last and line and "=" not in line and (hangs or resumes):
            joined[-1] = f"{last} {line}"
        else:
            joined.append(line)
    return joined


def _statement(line: str) -> Statement:
    if found := _EQUATION.match(line):
        name = symbol_name(found["short"] or found["name"])
        text, head = line[found.end() :], found[0].rstrip("= \t")
        if _is_calculation(without_unit := _TRAILING_UNIT.sub("", text)):
            text = without_unit
        return Statement(name, text, is_equation=True, head=head)
    if _is_calculation(line) and "\t" not in line and not re.search(r"\d\d/\d{4}", line):
        return Statement("", line, is_equation=True)
    found = _ENTRY.match(line) or _BARE_ENTRY.match(line)
    is_word = found and found.re is _BARE_ENTRY and re.fullmatch("[A-Z][a-z]+", found["name"])
    if found and not is_word:
        return Statement(symbol_name(found["name"]), line[found.end() :])
    return Statement("", line)


def _is_unfinished_prose(statement: Statement) -> bool:
    """A PDF breaks an explanation wherever the line is full."""
    text = statement.text
    return len(text) > 50 and not statement.is_formula and not text.endswith((".", ")"))
