"""Laying a supplier's own letter paper under a document's pages."""

from io import BytesIO

import pikepdf
from pikepdf import Array, Dictionary, Name

PAPER_NAMES = (Name.FirstPaper, Name.LaterPaper)
# PostScript that turns cyan, magenta, yellow and black into red, green and blue.
CMYK_TO_RGB = b"{1 exch sub 4 1 roll" + b" 1 exch sub 3 index mul 3 1 roll" * 3 + b" 4 3 roll pop}"


def on_paper(pdf: bytes, paper: bytes) -> bytes:
    """Put the paper's first page under the document's first, and its second under the others.

    Each page keeps its one content stream, which stencils and print files rely on.
    """
    with pikepdf.open(BytesIO(pdf)) as document, pikepdf.open(BytesIO(paper)) as source:
        sheets = [document.copy_foreign(page.as_form_xobject()) for page in source.pages]
        cmyk = _cmyk_as_rgb(document)
        for sheet in sheets:
            _fit_for_archiving(sheet, cmyk, seen=set())
        for position, page in enumerate(document.pages):
            if (which := min(position, 1)) < len(sheets):
                _lay_under(page, sheets[which], PAPER_NAMES[which])
        document.save(output := BytesIO(), fix_metadata_version=False, deterministic_id=True)
    return output.getvalue()


def _lay_under(page: pikepdf.Page, sheet: pikepdf.Object, name: Name) -> None:
    page.Resources.XObject[name] = sheet
    placing = page.calc_form_xobject_placement(
        sheet,
        name,
        pikepdf.Rectangle(page.mediabox),
        invert_transformations=True,
        allow_shrink=True,
        allow_expand=True,
    )
    page.Contents.write(b"/Artifact BMC\n" + placing + b"EMC\n" + page.Contents.read_bytes())


def _cmyk_as_rgb(document: pikepdf.Pdf) -> pikepdf.Object:
    """Printers deliver paper in CMYK, which an RGB PDF/A may hold only with a conversion."""
    profile = document.Root.OutputIntents[0].DestOutputProfile
    convert = document.make_stream(CMYK_TO_RGB, FunctionType=4, Domain=[0, 1] * 4, Range=[0, 1] * 3)
    inks = [Name.Cyan, Name.Magenta, Name.Yellow, Name.Black]
    return document.make_indirect(Array([Name.DeviceN, inks, [Name.ICCBased, profile], convert]))


def _fit_for_archiving(
    drawing: pikepdf.Object, cmyk: pikepdf.Object, *, seen: set[tuple[int, int]]
) -> None:
    if drawing.objgen in seen:
        return
    seen.add(drawing.objgen)
    if drawing.get("/Subtype") == Name.Image:
        drawing.Interpolate = False
        return
    if Name.CS in drawing.get("/Group", Dictionary()):
        del drawing.Group.CS
    if not drawing.get("/Resources"):
        drawing.Resources = Dictionary()
    resources = drawing.Resources
    resources.ColorSpace = resources.get("/ColorSpace", Dictionary())
    resources.ColorSpace.DefaultCMYK = resources.ColorSpace.get("/DefaultCMYK", cmyk)
    for _, part in resources.get("/XObject", Dictionary()).items():
        _fit_for_archiving(part, cmyk, seen=seen)
