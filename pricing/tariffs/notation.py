"""Chained clauses are printed with "neu" and "alt". The engine wants `G` and `G0`."""

import re

_STEM = r"(?<![^\W\d])([^\W\d_][^\W_]*?)"
_STEP = r"[tn]\s?[-−–]\s?1"
_OLD = re.compile(
    rf"{_STEM}(?:[_ ]?\(?(?:alt|bisher)\)?|_\(?{_STEP}\)?|\({_STEP}\))(?!\w|[.,]\d)", re.IGNORECASE
)
_NEW = re.compile(rf"{_STEM}(?:[_ ]?\(neu\)|[_ ]?neu|_[tn]|_?\([tn]\))(?!\w)", re.IGNORECASE)


def as_chained(formula: str) -> str:
    """Respell `AP_neu = AP_alt × G_neu/G_alt` as `AP = AP0 × G/G0`. Others give no text."""

    def old(found: re.Match[str]) -> str:
        stem, unopened = found[1], found[0].count(")") - found[0].count("(")
        return f"{stem}{'_' if stem[-1].isdigit() else ''}0{')' * unopened}"

    names = {found[1] for found in _OLD.finditer(formula) if f"{found[0]}0" not in formula}
    # "Gehalt/Gehalt0" is no such name, and a lone "alt" is the previous price of a cap.
    if len(names) < 2:
        return ""
    return _NEW.sub(r"\1", _OLD.sub(old, formula))
