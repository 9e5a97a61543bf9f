"""The kinds of file that staff may upload, each told by its content and not by its name."""

from collections.abc import Callable
from dataclasses import dataclass
from io import BytesIO
from zipfile import BadZipFile, ZipFile

from PIL import Image

from pricing.engine.errors import Refusal
from pricing.engine.numbers import format_number

MAX_PIXELS = 12_000  # per side; a phone's photo has up to 8.200
_OFFICE_PARTS = {"word/document.xml": "docx", "xl/workbook.xml": "xlsx"}
_OPEN_DOCUMENT = b"mimetypeapplication/vnd.oasis.opendocument."
_OUTLOOK_STREAM = "__properties_version1.0".encode("utf-16-le")


@dataclass(frozen=True)
class FileKind:
    """A kind of file has a German name, and a way to recognize it.

    `extension_of` returns None for a file of another kind, and refuses a damaged one of its own.
    """

    label: str
    extensions: tuple[str, ...]
    extension_of: Callable[[bytes], str | None]


def _pdf(content: bytes) -> str | None:
    if b"%PDF-" not in content[:1024]:
        return None
    import pikepdf  # slow to import, and few processes take uploads

    try:
        with pikepdf.open(BytesIO(content)) as pdf:
            is_whole = len(pdf.pages) > 0 and b"%%EOF" in content[-4096:]
    except pikepdf.PasswordError as error:
        raise Refusal("Das PDF ist mit einem Passwort geschützt. Bitte ohne speichern.") from error
    except pikepdf.PdfError:
        is_whole = False
    if not is_whole:
        raise Refusal("Das PDF ist beschädigt oder unvollständig.")
    return "pdf"


def _image(content: bytes) -> str | None:
    if not content.startswith((b"\x89PNG", b"\xff\xd8\xff")):
        return None
    too_large = Refusal(f"Das Bild ist breiter oder höher als {format_number(MAX_PIXELS)} Pixel.")
    damaged = Refusal("Das ist kein lesbares PNG- oder JPEG-Bild.")
    try:
        image = Image.open(BytesIO(content), formats=["PNG", "JPEG"])
        if max(image.size) > MAX_PIXELS:
            raise too_large
        image.verify()
    except Image.DecompressionBombError as error:
        raise too_large from error
    except (OSError, SyntaxError) as error:
        raise damaged from error
    if image.format == "PNG":
        return "png"
    last_scan, end_of_image = content.rfind(b"\xff\xda"), content.rfind(b"\xff\xd9")
    if not 0 < last_scan < end_of_image:  # Pillow verifies no JPEG
        raise damaged
    return "jpg"


def _office(content: bytes) -> str | None:
    if not content.startswith(b"PK\x03\x04"):
        return None
    try:
        parts = set(ZipFile(BytesIO(content)).namelist())
    except BadZipFile as error:
        raise Refusal("Die Datei ist beschädigt oder unvollständig.") from error
    if any(part.endswith("vbaProject.bin") or part.startswith("Basic/") for part in parts):
        raise Refusal("Die Datei enthält Makros. Bitte ohne Makros oder als PDF speichern.")
    for kind, extension in ((b"text", "odt"), (b"spreadsheet", "ods")):
        if _OPEN_DOCUMENT + kind in content[:200]:
            return extension
    return next((_OFFICE_PARTS[part] for part in _OFFICE_PARTS if part in parts), None)


def _email(content: bytes) -> str | None:
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        return "msg" if _OUTLOOK_STREAM in content else None
    head = content[:65_536].replace(b"\r", b"").split(b"\n\n")[0]
    headers = {line.partition(b":")[0].lower() for line in head.split(b"\n")}
    return "eml" if {b"from", b"date"} <= headers else None


PDF = FileKind("PDF", ("pdf",), _pdf)
IMAGE = FileKind("PNG, JPEG", ("png", "jpg", "jpeg"), _image)
OFFICE = FileKind("DOCX, XLSX, ODT, ODS", ("docx", "xlsx", "odt", "ods"), _office)
EMAIL = FileKind("EML, MSG", ("eml", "msg"), _email)
