"""What a supplier's own letter paper must be like, so that letters on it stay PDF/A."""

from io import BytesIO
from typing import Any

from pricing.engine.errors import Refusal, quoted

A4_POINTS = (595.3, 841.9)
TOLERANCE = 6  # points, about 2 mm
MM = 25.4 / 72


def check_paper(content: bytes) -> None:
    """Refuse a PDF that is not one or two upright A4 pages with all their fonts."""
    import pikepdf  # slow to import, and few processes take uploads

    with pikepdf.open(BytesIO(content)) as pdf:
        if len(pdf.pages) > 2:
            raise Refusal(f"Das PDF hat {len(pdf.pages)} Seiten, ein Briefpapier höchstens zwei.")
        for number, page in enumerate(pdf.pages, start=1):
            _check_size(page, number)
        for item in pdf.objects:
            if isinstance(item, pikepdf.Dictionary) and item.get("/Type") == "/Font":
                _check_font(item)


def _check_size(page: Any, number: int) -> None:
    left, bottom, right, top = map(float, page.trimbox)
    size = (abs(right - left), abs(top - bottom))
    if page.get("/Rotate", 0) % 180:
        size = size[::-1]
    if any(abs(actual - due) > TOLERANCE for actual, due in zip(size, A4_POINTS, strict=True)):
        raise Refusal(
            f"Seite {number} misst {size[0] * MM:.0f} × {size[1] * MM:.0f} mm. "
            "Ein Briefpapier hat DIN A4 hoch, 210 × 297 mm."
        )


def _check_font(font: Any) -> None:
    if font.get("/Subtype") in ("/Type0", "/Type3"):  # the one is checked by its parts
        return
    descriptor = font.get("/FontDescriptor", {})
    if not any(key in descriptor for key in ("/FontFile", "/FontFile2", "/FontFile3")):
        name = str(font.get("/BaseFont", "")).lstrip("/")
        raise Refusal(
            f"Die Schrift {quoted(name)} ist nicht eingebettet. Bitte als PDF/A speichern."
        )
