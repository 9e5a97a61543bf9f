"""Reading PDFs back, as a customer's viewer would."""

import subprocess
from io import BytesIO

from pypdf import PdfWriter


def pdf_pages(pdf):
    """The text of each page, with every run of white space as one plain space."""
    command = ["pdftotext", "-raw", "-", "-"]
    text = subprocess.run(command, input=pdf, capture_output=True, check=True).stdout.decode()
    return [" ".join(page.split()) for page in text.split("\f")[:-1]]


def pdf_text(pdf):
    return " ".join(pdf_pages(pdf))


def blank_pdf(width=595):
    """A page whose width tells it from others."""
    writer, out = PdfWriter(), BytesIO()
    writer.add_blank_page(width, 842)
    writer.write(out)
    return out.getvalue()
