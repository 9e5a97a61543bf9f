"""A contract's text, cut into formulas, the entries of their legend, and running sentences."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from pricing.engine.formula import normal_name
from pricing.engine.formula.spellings import with_attached_endings
from pricing.engine.periods import MONTH_NAMES
from pricing.tariffs.pasting.clauses.text import Passage

_WORD = r"[^\W\d_]\w{0,39}"
_TIME = r"(?:[_ ]?\((?:[tn](?: ?[-−–] ?1)?|neu|alt)\)|(?<=[tn])[-−–]1)"
_NAME = rf"{_WORD}(?:-{_WORD})?{_TIME}?"
_SPACED_NAME = rf"{_NAME}(?: \w{{1,12}}{_TIME}?){{0,2}}"
_MONEY = r"(?:€|EUR\b|Euro\b|[cC]t\b|Cent\b)"
_UNIT = rf"[(\[](?:in )?{_MONEY}[^()\[\]]*[)\]]"
_BULLET = re.compile(
    r"[-–•*]\s+(?=[^\W\d_])|\(?(?:\d{1,2}(?:\.\d)?|[a-z])[.)]\s+(?=[A-ZÄÖÜ])"
    rf"(?!(?:{'|'.join(MONTH_NAMES)}|Quartals?|Halbjahr(?:es|s)?)\b)"
)
_EQUATION = re.compile(
    rf"(?:[^=:.]{{0,120}}?(?<!\w)(?P<name>{_NAME}(?: (?:[01]|neu|alt))?)"
    rf"|[\w -]{{1,60}}\((?P<short>\w+)\))(?:\s*{_UNIT})?\s*=\s*"
)
# "…, mit L0 = 105,38 und I0 = 120,88", and a formula after "… nach folgender Formel:".
_NEXT_ON_LINE = re.compile(
    r"(?:[,;:]\s+(?:mit\s+|wobei\s+)?|(?<=\.)\s+|\s+(?:mit|wobei|und)\s+|^(?:mit|wobei)\s+)"
    rf"(?=(?!Basis|Stand){_NAME}(?: [01])?\s*=)",
    re.IGNORECASE,
)
# Where running text takes over from a formula: a unit, a full stop, or words.
_AFTER_FORMULA = re.compile(
    rf"\s+(?P<unit>in\s+{_MONEY}\S*|{_UNIT})|[.,;:](?:\s|$)"
    r"|(?<=[\w)\]])(?<!\bx)\s+(?!(?:neu|alt|aktuell|min|max)\b)(?=[a-zäöü]{2})"
    r"|(?<=[0₀o)\]])\s+(?=[A-ZÄÖÜ][a-zäöü]{2,}:? [^\W_]{2})"
)
_SYMBOL_IN_BRACKETS = re.compile(r"(?P<words>.*\S)\s*\((?P<name>[^\W\d_]\w{0,5})\)")
_ABBREVIATIONS = [
    "lfd",
    "Lfd",
    "bzw",
    "gem",
    "inkl",
    "einschl",
    "Stat",
    "stat",
    "zzgl",
    "Abs",
    "vgl",
]
_OPENS_SENTENCE = re.compile(
    r"(?:Der|Die|Das|Den|Dem|Es|Eine?|Für|Zu[mr]?|Als|Bei|Im|In|Am|Ab|Vom|Auf|Alle|Beide|Er|Sie"
    r"|Dabei|Hierbei|Maßge\w+|Angepasst|Grundlage|Diese[rs]?|Jede[rs]?)\b"
)
_SENTENCE_END = re.compile(
    rf"(?:(?<=[^\W\d]{{3}}\.|[\d,]\d\d\.|.,\d\.|..\)\.)|(?<=\.)(?=\s+{_OPENS_SENTENCE.pattern}))"
    + "".join(rf"(?<!\b{short}\.)" for short in _ABBREVIATIONS)
    + r"\s+(?=[A-ZÄÖÜ])"
)
_ABOUT_ADJUSTING = re.compile(r"Anpassung|Änderung|Preis(?:anpassung|änderung)|Stichtag")
_ENDS_OPEN = re.compile(rf"(?<![\w/])(?:[a-zäöü]+|{_OPENS_SENTENCE.pattern})$")
_LENGTH_OF_FULL_LINE = 50


@dataclass(frozen=True)
class Formula:
    """This is `AP = AP0 × G/G0` as it is printed. Without a left side, it has no `name`."""

    name: str
    head: Passage  # the left side, such as "Arbeitspreis (AP) ="
    body: Passage
    unit: Passage  # that follows it

    @property
    def passages(self) -> list[Passage]:
        return [self.head.through(self.body) if self.head else self.body, self.unit]


@dataclass(frozen=True)
class Entry:
    """An entry of a legend says something about one name: `L0 = 105,38 (Juli 2023)`."""

    name: str
    head: Passage
    body: Passage

    @property
    def sentences(self) -> list[Passage]:
        return sentences_in(self.body)


def symbol_name(printed: str) -> str:
    """`L₀` and `L 0` are `L0`, and `CO₂-Preis` is `CO2_Preis`."""
    return normal_name(re.sub(r"-(?=[^\W\d_])| ", "_", with_attached_endings(printed)))


def sentences_in(passage: Passage) -> list[Passage]:
    return list(filter(None, passage.split(_SENTENCE_END)))


def lines_of(text: str) -> list[Passage]:
    """Return the lines, with each formula on one of its own. An empty one ends a paragraph."""
    lines = []
    for line in _with_whole_formulas(Passage(text).split("\n")):
        bullet = _BULLET.match(line.text)
        lines += [line[:0]] if bullet else []
        pieces = line[bullet.end() if bullet else 0 :].split(_NEXT_ON_LINE)
        lines += [piece for piece in pieces if piece] or [line]
    return lines


def split_formulas(lines: list[Passage]) -> tuple[list[Formula], list[Passage]]:
    """Return the formulas, and the lines without them."""
    formulas, rest = [], []
    for line in lines:
        if formula := _formula(line):
            formulas.append(formula)
            start, end = formula.head.start - line.start, formula.unit.end - line.start
            rest += [line[:start].strip(), line[:0], line[end:].strip(" .,;:")]
        else:
            rest.append(line)
    return formulas, rest


def explained_names(lines: list[Passage]) -> set[str]:
    """Return every name that a line might explain, such as `HEL` and `HEL_V` for "HEL V Öl"."""
    return {name for line in lines for name, _ in _possible_heads(line)}


def split_legend(
    lines: list[Passage], is_name: Callable[[str], bool]
) -> tuple[list[Entry], list[Passage]]:
    """Return the entries that explain the formulas' names, and the sentences of all other lines."""
    entries: list[Entry] = []
    paragraphs: list[Passage] = []
    above, is_in_entry = Passage(""), False
    for line in lines:
        heads = ((name, end) for name, end in _possible_heads(line) if is_name(name))
        if head := next(heads, None):
            entries.append(Entry(head[0], line[: head[1]].strip(), line[head[1] :].strip()))
            is_in_entry = True
        elif not _goes_on(above, line) and not (is_in_entry and line and not entries[-1].body):
            paragraphs.append(line)
            is_in_entry = False
        elif is_in_entry:
            last = entries.pop()
            entries.append(Entry(last.name, last.head, last.body.through(line).strip()))
        else:
            paragraphs.append(paragraphs.pop().through(line))
        above = line
    entries += [entry for entry in _from_tables(lines) if is_name(entry.name)]
    prose = (each for each in paragraphs if "\t" not in each.text)
    return entries, [sentence for each in prose for sentence in sentences_in(each)]


def _with_whole_formulas(lines: list[Passage]) -> list[Passage]:
    """A formula goes on in the next line while a bracket is open or a sign is left hanging."""
    joined: list[Passage] = []
    for line in lines:
        if line.text[:1] in ("+", "×", "·", "−") and joined[1:] and not joined[-1]:
            joined.pop()
        last = joined[-1].text if joined else ""
        hangs = re.search(r"(?:[-−–+*·×/=(]|\sx)$", last) or last.count("(") > last.count(")")
        is_list_item = line.text[:1] in "-–*" and re.search(r"[:\t]|\w\s+[^\W\d_]{3}", line.text)
        resumes = re.match(r"[-−–+×·*/]|x ", line.text) and not is_list_item
        has_left_side = re.match(rf"[-–*\s]*{_SPACED_NAME}\s*=", line.text)
        if "=" in last and line and not has_left_side and (hangs or resumes):
            joined[-1] = joined[-1].through(line)
        else:
            joined.append(line)
    return joined


def _formula(line: Passage) -> Formula | None:
    found = _EQUATION.match(line.text)
    if not found and ("\t" in line.text or re.search(r"\d\d/\d{4}|=", line.text)):
        return None
    name = symbol_name(found["short"] or found["name"]) if found else ""
    start = found.start("name") if found and found["name"] else 0
    head, rest = line[start : found.end() if found else 0], line[found.end() if found else 0 :]
    outside_brackets = (
        end
        for end in _AFTER_FORMULA.finditer(rest.text)
        if _depth(rest.text[: end.start()]) == 0 and not _is_inner_unit(rest.text, end)
    )
    end = next(outside_brackets, None)
    body = rest[: end.start()] if end else rest
    unit = rest.at(end, "unit") if end and end["unit"] else body[len(body.text) :]
    stem = re.escape(re.sub(r"_?(?:neu|1)$", "", name))
    builds_on_base = stem and re.search(rf"\b{stem}[_ ]?(?:[0₀o]|alt)\s*[*·×⋅∙x(+]", body.text)
    is_formula = builds_on_base or _is_calculation(body.text if found else line.text)
    return Formula(name, head, body, unit) if is_formula else None


def _depth(text: str) -> int:
    return text.count("(") + text.count("[") - text.count(")") - text.count("]")


def _is_inner_unit(text: str, end: re.Match[str]) -> bool:
    """As in `5,95 ct/kWh × (…)`, or in `AP0 [€/MWh] × …`."""
    return bool(re.match(rf"\s+(?:{_MONEY}\S*|{_UNIT})\s*[-+*·×x]\s", text[end.start() :]))


def _is_calculation(text: str) -> bool:
    """Tell a formula from a figure with its unit and from an explanation."""
    bare = re.sub(r"\b(?:und|oder|nicht)\b", "+", re.sub(r"\sx\s", " × ", text))
    bare = re.sub(r" (neu|alt)\b", "", re.sub(_UNIT, "", bare))
    if re.search(rf"[*·×⋅∙]\s*\(.*/\s*{_SPACED_NAME}(?<=[0₀])", bare):
        return True
    is_figure = re.match(rf"[\d.,]+\s*(?:{_MONEY}|k?g\b|t\b|\(\D{{3}})", bare)
    has_operator = re.search(r"[*·×⋅∙^+]|/\s*(?:[^\W\d]\w*(?:[0₀]|alt)\b|[A-Z]+o\b|\d+,\d)", bare)
    has_words_in_a_row = re.search(r"[^\W\d_]{2}[.,]? +[^\W\d_]{2}", bare)
    has_name = re.search(r"[^\W\d_]", bare)
    return bool(has_operator and has_name) and not (has_words_in_a_row or is_figure)


def _possible_heads(line: Passage) -> Iterator[tuple[str, int]]:
    """Each name that a line may begin with, the longest first, and where its explanation starts."""
    names = [rf"{_NAME}(?: \w{{1,12}}{_TIME}?){{{more}}}" for more in (2, 1, 0)]
    separators = [rf"(?:\s*{_UNIT})?\s*(?:[=:\t]|\s[-–]\s|$)\s*", r"\s+(?!und\b|,)"]
    # A bare 0 belongs to the name, as in "L 0 Lohn im Juli". A bare 1 may begin its explanation.
    for separator in separators:
        for name in names:
            found = re.match(rf"({name}){separator}", line.text)
            if found and not (separator is separators[1] and found[1].endswith(" 1")):
                yield symbol_name(found[1]), found.end()


def _goes_on(above: Passage, line: Passage) -> bool:
    """A PDF breaks a sentence wherever the line is full."""
    if not (above and line) or "\t" in line.text or re.match(rf"{_SPACED_NAME}\s*=", line.text):
        return False
    if re.search(r"(?:[,;(-]|\b(?:zum|und|am|bis|vom) \d\d?\.)$", above.text):
        return True
    if above.text.endswith((".", ":")) or _OPENS_SENTENCE.match(line.text):
        return line.text[0].islower()
    is_open = _ENDS_OPEN.search(above.text) or not line.text[0].isupper()
    is_full = len(above.text) > _LENGTH_OF_FULL_LINE
    return bool(is_open) or (is_full and not _ABOUT_ADJUSTING.match(line.text))


def _from_tables(lines: list[Passage]) -> Iterator[Entry]:
    """Base values often stand in a table: below "Lohn (L0)", or beside "Lohn (L)"."""
    rows, base_column = [line.split("\t") for line in lines], 0
    for cells, below in zip(rows, [*rows[1:], []], strict=True):
        if len(cells) < 2:
            continue
        headed = (
            at for at, cell in enumerate(cells) if re.match("Basiswert|Ausgangswert", cell.text)
        )
        base_column = next(headed, 0) or base_column
        for column, cell in enumerate(cells):
            if not (found := _SYMBOL_IN_BRACKETS.fullmatch(cell.text)):
                continue
            name = symbol_name(found["name"])
            if name.endswith("0") and column and len(below) == len(cells):
                yield Entry(name, cell, below[column])
            elif not name.endswith("0"):
                yield Entry(name, cell.at(found, "name"), cell.at(found, "words"))
                if column == 0 and 0 < base_column < len(cells):
                    yield Entry(f"{name}0", cell[:0], cells[base_column])
