"""Looking for a text in everything that is stored, without knowing how it is stored."""

from django.conf import settings
from django.db import connection

from tests.quotes.documents.pdfs import pdf_text


def places_with(mark):
    """The names of the tables, and of the storage's folders, in which `mark` occurs."""
    found = set()
    with connection.cursor() as cursor:
        for table in connection.introspection.table_names():
            cursor.execute(f"SELECT * FROM {connection.ops.quote_name(table)}")
            cells = (cell for row in cursor.fetchall() for cell in row)
            if any(mark in _text(cell) for cell in cells):
                found.add(table)
    for path in filter(lambda path: path.is_file(), settings.MEDIA_ROOT.rglob("*")):
        content = path.read_bytes()
        text = pdf_text(content) if content.startswith(b"%PDF") else content
        if mark in _text(text) + path.name.lower():
            found.add(f"{path.relative_to(settings.MEDIA_ROOT).parts[0]}/")
    return found


def _text(cell):
    return str(bytes(cell) if isinstance(cell, memoryview) else cell).lower()
