"""How contracts print formulas, turned into how the engine reads them."""

import re
import unicodedata

_STEM = r"(?<![^\W\d])([^\W\d_][^\W_]*?)"
_STEP = r"[tn]\s?[-−–]\s?1"
_OLD = re.compile(
    rf"{_STEM}(?:[_ ]?\(?(?:alt|bisher)\)?|_\(?{_STEP}\)?|\({_STEP}\))(?!\w|[.,]\d)", re.IGNORECASE
)
_NEW = re.compile(rf"{_STEM}(?:[_ ]?\(neu\)|[_ ]?neu|_[tn]|_?\([tn]\))(?!\w)", re.IGNORECASE)
# What Word's formula editor and web pages leave in the clipboard.
_TYPESETTING = [
    (r"\\(?:text|mathrm|mathit)\s*\{([^{}]*)\}", r"\1"),
    (r"_\{([^{}\s]*)\s*([^{}\s]*)\}", r"_\1\2"),
    (r"<sub>(\S*?)\s*(\S*?)</sub>", r"_\1\2"),
    (r"\\d?frac\s*\{\s*([\w,.]+)\s*\}\s*\{\s*([\w,.]+)\s*\}", r"\1/\2"),
    (r"\\d?frac\s*\{([^{}]*)\}\s*\{([^{}]*)\}", r"(\1)/(\2)"),
    (r"\\(?:cdot|times)", "×"),
    (r"\{,\}", ","),
    (r"\\left|\\right|\$|</?[bi]>|\u00ad", ""),
]


def without_typesetting(text: str) -> str:
    """Return `AP_0 × G/G_0` for `$AP_{0} \\cdot \\frac{G}{G_0}$`."""
    text = unicodedata.normalize("NFC", text)
    for pattern, replacement in _TYPESETTING:
        text = re.sub(pattern, replacement, text)
    return text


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
