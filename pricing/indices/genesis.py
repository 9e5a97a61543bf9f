"""A client for the one call of the GENESIS API that we need."""

import json
import time
from http import HTTPStatus
from urllib.parse import urlencode

import httpx
from django.conf import settings

from pricing.common.spreadsheets.sheets import check_size
from pricing.engine.errors import Refusal

TIMEOUT_SECONDS = 20.0
PAUSES_SECONDS = (1.0, 3.0)  # before the second and the third attempt

_BUSY = 6
_BAD_TOKEN = "GENESIS nimmt den Token nicht an. Bitte TARIFWERK_GENESIS_TOKEN prüfen."
_CREDENTIALS = {
    2: _BAD_TOKEN,
    15: "GENESIS hat keine Zugangsdaten erkannt. Bitte TARIFWERK_GENESIS_TOKEN prüfen.",
}
_CAUSES = {
    90: "GENESIS kennt die Tabelle {table} nicht. Bitte die Angabe bei der Indexreihe prüfen.",
    98: "Die Tabelle {table} ist zu groß für einen Abruf. Bitte bei der Indexreihe Merkmal und "
    "Code angeben oder die Datei herunterladen und importieren.",
    104: "GENESIS findet in der Tabelle {table} nichts zu dieser Auswahl. Bitte Merkmal und Code "
    "prüfen: Mit dem Basisjahr ändern sich oft auch die Codes.",
}


class NoAccess(Refusal):
    """No other request would fare better just now."""


class _Outage(NoAccess):
    """Worth another attempt."""


def is_configured() -> bool:
    return bool(settings.GENESIS_TOKEN)


def download_table(table: str, *, variable: str, code: str, start_year: int) -> bytes:
    """The table as a zipped flat file, narrowed to one `code` where its `variable` is known."""
    if not is_configured():
        raise NoAccess("Für den Abruf fehlt der GENESIS-Token (TARIFWERK_GENESIS_TOKEN).")
    if not (settings.GENESIS_TOKEN.isascii() and settings.GENESIS_TOKEN.isprintable()):
        raise NoAccess(_BAD_TOKEN)
    form = {
        "name": table,
        "area": "all",
        "format": "ffcsv",
        "language": "de",
        "quality": "on",
        "startyear": str(start_year),
    }
    if variable:
        form |= {"classifyingvariable1": variable, "classifyingkey1": code}
    for pause in PAUSES_SECONDS:
        try:
            return _attempt(form)
        except _Outage:
            time.sleep(pause)
    return _attempt(form)


def _attempt(form: dict[str, str]) -> bytes:
    status, body = _post(form)
    if status == HTTPStatus.OK and body.startswith(b"PK"):
        return body
    try:
        reply = json.loads(body)
        report = reply.get("Status", reply)
        code, words = int(report["Code"]), " ".join(str(report.get("Content", "")).split())
    except (ValueError, KeyError, TypeError, AttributeError):
        raise _Outage(
            f"GENESIS ist gestört oder wird gewartet (HTTP {status}). Bitte später versuchen."
        ) from None
    if code in _CREDENTIALS:
        raise NoAccess(_CREDENTIALS[code])
    if code == _BUSY:
        raise _Outage("GENESIS bearbeitet zu viele Abrufe zugleich. Bitte später versuchen.")
    if code in _CAUSES:
        raise Refusal(_CAUSES[code].format(table=form["name"]))
    words = words.replace(settings.GENESIS_TOKEN, "…")[:400]
    raise Refusal(f"GENESIS kann die Tabelle {form['name']} nicht liefern (Code {code}): {words}")


def _post(form: dict[str, str]) -> tuple[int, bytes]:
    headers = {
        "Content-Type": "application/x-www-form-urlencoded; charset=UTF-8",
        "username": settings.GENESIS_TOKEN.strip(),
        "password": "",
    }
    too_slow = _Outage("GENESIS antwortet nicht rechtzeitig. Bitte später versuchen.")
    deadline, body = time.monotonic() + TIMEOUT_SECONDS, bytearray()
    try:
        # Redirects are not followed: they would carry the token to another host.
        with httpx.stream(
            "POST",
            f"{settings.GENESIS_URL}/data/tablefile",
            content=urlencode(form),
            headers=headers,
            timeout=TIMEOUT_SECONDS,
        ) as response:
            for chunk in response.iter_bytes():
                body += chunk
                check_size(len(body))
                if time.monotonic() > deadline:
                    raise too_slow
            return response.status_code, bytes(body)
    except httpx.TimeoutException:
        raise too_slow from None
    except httpx.HTTPError:
        raise _Outage(
            "GENESIS ist nicht erreichbar. Bitte die Verbindung prüfen oder später versuchen."
        ) from None
