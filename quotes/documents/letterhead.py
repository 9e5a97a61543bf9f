"""A supplier as plain data, so that a letter can be rendered without the database."""

from dataclasses import dataclass
from functools import cached_property
from hashlib import sha256
from io import BytesIO
from typing import TYPE_CHECKING, Self

from PIL import Image, ImageOps

from pricing.engine.errors import Refusal, quoted

if TYPE_CHECKING:
    from pricing.models import Supplier

LOGO_PIXELS = (710, 260)  # the logo's box of 60 × 22 mm at 300 dpi
LARGEST_PNG = 40_000

# Per CSS class: the characters in a line of the envelope's window, and the lines in it.
ADDRESS_SIZES = {"": (44, 6), "small": (56, 8)}


@dataclass(frozen=True, kw_only=True)
class Letterhead:
    """A letterhead is what a document prints about its supplier. `Letterhead.of` makes one."""

    name: str
    street: str
    postcode: str
    city: str
    phone: str = ""
    email: str = ""
    website: str = ""
    bank: str = ""
    iban: str = ""
    bic: str = ""
    register: str = ""
    management: str = ""
    vat_id: str = ""
    logo: bytes = b""
    paper: bytes = b""  # a PDF that lies under the pages
    is_preprinted: bool = False  # that paper shows the logo and the footer itself

    @classmethod
    def of(cls, supplier: "Supplier") -> Self:
        """Reads and scales the logo, so call it once for a batch of letters."""
        return cls(
            name=supplier.name,
            street=supplier.street,
            postcode=supplier.postcode,
            city=supplier.city,
            phone=supplier.phone,
            email=supplier.email,
            website=supplier.website,
            bank=supplier.bank,
            iban=_in_fours(supplier.iban),
            bic=supplier.bic,
            register=supplier.register,
            management=supplier.management,
            vat_id=supplier.vat_id,
            logo=_printable_logo(supplier) if supplier.logo else b"",
            paper=_paper(supplier) if supplier.letter_paper else b"",
            is_preprinted=bool(supplier.letter_paper) and supplier.paper_has_letterhead,
        )

    @cached_property
    def logo_url(self) -> str:
        return f"logo:{sha256(self.logo).hexdigest()}"


def _in_fours(iban: str) -> str:
    bare = "".join(iban.split())
    return " ".join(bare[at : at + 4] for at in range(0, len(bare), 4))


def _paper(supplier: "Supplier") -> bytes:
    try:
        with supplier.letter_paper.storage.open(supplier.letter_paper.name or "") as file:
            paper: bytes = file.read()
    except OSError as error:
        raise Refusal(
            f"Das Briefpapier von {quoted(supplier.name)} lässt sich nicht lesen. "
            "Bitte laden Sie es beim Anbieter neu hoch."
        ) from error
    return paper


def _printable_logo(supplier: "Supplier") -> bytes:
    """The logo in RGB, as PDF/A wants it, and small enough to go into every letter."""
    try:
        with supplier.logo.storage.open(supplier.logo.name or "") as file:
            logo = _as_rgba(ImageOps.exif_transpose(Image.open(file)))
    except (OSError, Image.DecompressionBombError) as error:
        raise Refusal(
            f"Das Logo von {quoted(supplier.name)} lässt sich nicht lesen. "
            "Bitte laden Sie es beim Anbieter neu hoch."
        ) from error
    logo.thumbnail(LOGO_PIXELS)
    on_paper = Image.new("RGB", logo.size, "white")
    on_paper.paste(logo, mask=logo)
    png, jpeg = BytesIO(), BytesIO()
    on_paper.save(png, "PNG")
    if png.tell() <= LARGEST_PNG:
        return png.getvalue()
    on_paper.save(jpeg, "JPEG", quality=85)
    return jpeg.getvalue()


def _as_rgba(picture: Image.Image) -> Image.Image:
    """Pillow cuts 16-bit greys off at 255 instead of scaling them, which leaves all white."""
    if not picture.mode.startswith("I"):
        return picture.convert("RGBA")
    clear, greys = picture.info.pop("transparency", None), range(2**16)
    scaled = [255 if grey == clear else grey >> 8 for grey in greys]  # clear is the paper's white
    return picture.convert("I").point(scaled, "L").convert("RGBA")
