"""Letters with the same tags share one layout, whatever their text says.

Laying out is nearly all of WeasyPrint's time. So it lays out one letter, which becomes a stencil.
For the next letter, only the passages that read differently are set again, in the same lines. A
letter that does not fit any stencil is laid out in full, and becomes one itself.

Start at `print_letter` here, then read `stencil.py`.
"""

from collections import OrderedDict
from threading import Lock

from quotes.documents.letterhead import Letterhead
from quotes.notices.stencils.markup import Markup
from quotes.notices.stencils.passages import Misfit
from quotes.notices.stencils.stencil import Stencil

SKELETONS_KEPT = 50
STENCILS_PER_SKELETON = 24

_shelf: OrderedDict[tuple[object, ...], list[Stencil]] = OrderedDict()
_shelf_lock = Lock()


def print_letter(html: str, letterhead: Letterhead) -> bytes:
    """Return the PDF of `html`, which extends `quotes/documents/base.html`."""
    markup = Markup.of(html)
    with _shelf_lock:
        stencils = _stencils_for((markup.skeleton, letterhead))
        for position, stencil in enumerate(stencils):
            try:
                pdf = stencil.filled(markup)
            except Misfit:
                continue
            stencils.insert(0, stencils.pop(position))  # the next letter is likely to be alike
            return pdf
        stencils.insert(0, Stencil.cut_from(markup, letterhead))
        del stencils[STENCILS_PER_SKELETON:]
        return stencils[0].filled(markup)


def forget_stencils() -> None:
    """Empty the shelf, so that the next letter is laid out in full."""
    with _shelf_lock:
        _shelf.clear()


def _stencils_for(key: tuple[object, ...]) -> list[Stencil]:
    stencils = _shelf.setdefault(key, [])
    _shelf.move_to_end(key)
    if len(_shelf) > SKELETONS_KEPT:
        _shelf.popitem(last=False)
    return stencils
