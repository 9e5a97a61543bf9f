"""Reading PDFs back, as a customer's viewer would."""

from io import BytesIO

from pypdf import PdfReader, PdfWriter


def pdf_pages(pdf):
    """The text of each page, with every run of white space as one plain space."""
    return [" ".join(page.extract_text().split()) for page in PdfReader(BytesIO(pdf)).pages]


def pdf_text(pdf):
    return " ".join(pdf_pages(pdf))


def blank_pdf(width=595):
    """A page whose width tells it from others."""
    writer, out = PdfWriter(), BytesIO()
    writer.add_blank_page(width, 842)
    writer.write(out)
    return out.getvalue()
