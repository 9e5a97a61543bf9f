"""Zip archives, which XLSX and ODS files are too, with a limit on each part."""

import io
from typing import IO
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile

from pricing.common.spreadsheets.sheets import (
    MAX_FILE_SIZE,
    MAX_PARTS,
    MEGABYTE,
    Allowance,
    too_many,
)
from pricing.engine.errors import Refusal, quoted

SIGNATURES = (b"PK\x03\x04", b"PK\x05\x06")
_DIRECTORY_ENTRY = b"PK\x01\x02"


class Archive:
    """This archive's declared sizes are within the limits, and zipfile never unpacks more."""

    def __init__(self, content: bytes, allowance: Allowance) -> None:
        # Counted before zipfile makes an object of each. Packed workbooks show their parts too.
        if content.count(_DIRECTORY_ENTRY) > 20 * MAX_PARTS:
            raise too_many(MAX_PARTS, "Teile")
        self._zip = ZipFile(io.BytesIO(content))
        members = self._zip.infolist()
        if len(members) > MAX_PARTS:
            raise too_many(MAX_PARTS, "Teile")
        if any(member.flag_bits & 1 for member in members):
            raise Refusal("Die Datei ist mit einem Kennwort geschützt. Bitte zuerst entpacken.")
        # zipfile unpacks the other methods in one piece, whatever size they declare.
        if any(member.compress_type not in (ZIP_STORED, ZIP_DEFLATED) for member in members):
            raise Refusal("Die Datei ist mit einem seltenen Verfahren gepackt. Bitte entpacken.")
        self.sizes = {member.filename: member.file_size for member in members}
        self.packed_size = len(content)
        allowance.unpack(sum(member.file_size for member in members))

    def open(self, name: str, *, limit: int = MAX_FILE_SIZE) -> IO[bytes]:
        if self.sizes[name] > limit:
            raise Refusal(
                f"Der Teil {quoted(name)} der Datei ist entpackt größer als "
                f"{limit // MEGABYTE} MB. Bitte aufteilen, oder nur die Werte neu speichern."
            )
        return self._zip.open(name)

    def count(self, name: str, *marks: bytes) -> list[int]:
        """Count about how often each mark occurs in a part, which is far quicker than reading."""
        counts = [0] * len(marks)
        with self.open(name) as part:
            while chunk := part.read(MEGABYTE):
                counts = [count + chunk.count(m) for count, m in zip(counts, marks, strict=True)]
        return counts
