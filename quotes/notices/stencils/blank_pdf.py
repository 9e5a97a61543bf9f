"""A PDF whose pages are empty, and writing their content behind it.

PDF allows newer versions of objects at the end of a file. So a letter is the same bytes for all,
fonts and logo included, followed by its own pages. No library has to parse or write the rest.
"""

import re
from collections.abc import Sequence
from hashlib import md5
from io import BytesIO

import pikepdf

_END = re.compile(rb"startxref\s+(\d+)\s+%%EOF\s*$")


class BlankPdf:
    """This holds everything of a PDF but what its pages show, which `contents` keeps apart."""

    def __init__(self, pdf: bytes) -> None:
        with pikepdf.open(BytesIO(pdf)) as opened:
            self.contents = [page.Contents.read_bytes() for page in opened.pages]
            for page in opened.pages:
                page.Contents.write(b"")
            opened.save(
                blank := BytesIO(),
                fix_metadata_version=False,
                deterministic_id=True,
                object_stream_mode=pikepdf.ObjectStreamMode.disable,
            )
        self._start = blank.getvalue()
        with pikepdf.open(BytesIO(self._start)) as opened:  # saving has numbered objects anew
            self._numbers = [page.Contents.objgen[0] for page in opened.pages]
            trailer, end = opened.trailer, _END.search(self._start)
            assert end
            self._trailer = b"/Size %d /Root %s /Info %s /Prev %s" % (
                trailer.Size,
                trailer.Root.unparse(),
                trailer.Info.unparse(),
                end[1],
            )
        self._identifier = md5(self._start, usedforsecurity=False).hexdigest().encode()

    def with_contents(self, deflated: Sequence[bytes]) -> bytes:
        """Return the PDF with these compressed content streams, one for each page."""
        streams, entries, offset = [], [], len(self._start)
        for number, content in zip(self._numbers, deflated, strict=True):
            head = b"%d 0 obj\n<</Filter/FlateDecode/Length %d>>\n" % (number, len(content))
            streams.append(head + b"stream\n" + content + b"\nendstream\nendobj\n")
            entries.append(b"%d 1\n%010d 00000 n \n" % (number, offset))
            offset += len(streams[-1])
        pages = b"".join(streams)
        own = md5(pages, usedforsecurity=False).hexdigest().encode()
        table = b"xref\n0 1\n0000000000 65535 f \n" + b"".join(entries)
        trailer = b"trailer\n<<%s /ID[<%s><%s>]>>\n" % (self._trailer, self._identifier, own)
        return self._start + pages + table + trailer + b"startxref\n%d\n%%%%EOF\n" % offset
