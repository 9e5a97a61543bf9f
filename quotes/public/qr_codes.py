"""An address as a QR code, for letters."""

from base64 import b64encode
from io import BytesIO

import qrcode


def qr_code_uri(address: str) -> str:
    """Return a picture as a `data:` URI. The white margin around it is left to the page."""
    qrcode.make(address, border=0, box_size=4).save(picture := BytesIO())
    return f"data:image/png;base64,{b64encode(picture.getvalue()).decode()}"
