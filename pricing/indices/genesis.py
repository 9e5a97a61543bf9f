"""A client for GENESIS, which gives an account only three requests at a time.

A request goes on holding its slot after we have stopped waiting, so one that got no answer is not
sent again for a while.
"""

import json
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import date, timedelta
from hashlib import sha256
from http import HTTPStatus
from itertools import chain, repeat
from urllib.parse import urlencode

import httpx
from django.conf import settings
from django.core.cache import caches
from django.utils import timezone

from pricing.common.spreadsheets.sheets import check_size
from pricing.engine.errors import Refusal
from pricing.engine.indices import base_periods
from pricing.models import IndexSeries

TIMEOUT_SECONDS = 300.0  # GENESIS puts a table together on demand
CONNECT_SECONDS = 20.0
MAX_REDIRECTS = 3
YEARS_BACK = 10
PAUSES_SECONDS = (1.0, 3.0)  # before the second and the third attempt
SLOT_HELD_FOR = timedelta(minutes=15)  # after that, a login check ends the request

_TABLE_FILE, _LOGIN_CHECK = "/data/tablefile", "/helloworld/logincheck"
# A proxy has given up, and GENESIS behind it may not have.
_GATEWAY_ERRORS = (HTTPStatus.BAD_GATEWAY, HTTPStatus.GATEWAY_TIMEOUT)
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
    """This refusal means that no other request would fare better just now."""


class _Outage(NoAccess):
    """Worth another attempt."""


class _Busy(_Outage):
    """All of the account's slots are taken."""


class _Unanswered(NoAccess):
    """GENESIS has the request, and may still be working on it."""


def is_configured() -> bool:
    """Tell whether this installation has a token for GENESIS."""
    return bool(settings.GENESIS_TOKEN)


def check_fetchable(series: IndexSeries) -> None:
    """Refuse what would fail before any request."""
    if not series.genesis_table:
        raise Refusal(f"Für „{series}“ ist keine GENESIS-Tabelle angegeben.")
    if not is_configured():
        raise NoAccess("Für den Abruf fehlt der GENESIS-Token (TARIFWERK_GENESIS_TOKEN).")
    if not (settings.GENESIS_TOKEN.isascii() and settings.GENESIS_TOKEN.isprintable()):
        raise NoAccess(_BAD_TOKEN)


def download_series(series: IndexSeries, *, today: date) -> bytes:
    """Return the series' table as a zipped flat file, narrowed to its codes."""
    check_fetchable(series)
    form = {
        "name": series.genesis_table,
        "area": "all",
        "format": "ffcsv",
        "language": "de",
        "quality": "on",
        "startyear": str(_start_year(series, today)),
        **_selectors(series),
    }
    with _holding_a_slot(form):
        for pause in PAUSES_SECONDS:
            try:
                return _attempt(form)
            except _Outage as outage:
                if isinstance(outage, _Busy):
                    _free_slots()
                time.sleep(pause)
        return _attempt(form)


@contextmanager
def _holding_a_slot(form: dict[str, str]) -> Iterator[None]:
    """Note the request for all processes. Without an answer, or if we are killed, it stays."""
    notes, key = caches["rates"], f"genesis-{sha256(urlencode(form).encode()).hexdigest()}"
    until = timezone.now() + SLOT_HELD_FOR
    if not notes.add(key, until, SLOT_HELD_FOR.total_seconds()):
        raise Refusal(
            "Derselbe Abruf läuft schon, oder GENESIS arbeitet vielleicht noch daran. Spätestens "
            f"um {timezone.localtime(notes.get(key, until)):%H:%M} Uhr lässt er sich wiederholen."
        )
    try:
        yield
    except Refusal as refusal:
        if not isinstance(refusal, _Unanswered):
            notes.delete(key)
        raise
    notes.delete(key)


def _free_slots() -> None:
    """A login check makes GENESIS end the account's requests that hang."""
    with suppress(Refusal):  # the next attempt tells how things stand
        _post_following_moves(_LOGIN_CHECK, {"language": "de"}, wait=CONNECT_SECONDS)


def _start_year(series: IndexSeries, today: date) -> int:
    # A change of base year needs the clauses' base periods, however old they are.
    stated = series.symbols.exclude(base_period="").values_list("base_period", flat=True)
    return min([today.year - YEARS_BACK, *(base_periods(text)[0].start.year for text in stated)])


def _selectors(series: IndexSeries) -> dict[str, str]:
    variables, codes = series.genesis_variables, series.genesis_codes
    form: dict[str, str] = {}
    for number, (variable, code) in enumerate(
        zip(variables, chain(codes, repeat("")), strict=False), start=1
    ):
        form |= {f"classifyingvariable{number}": variable, f"classifyingkey{number}": code}
    if variables and (measures := codes[len(variables) :]):
        form["contents"] = ",".join(measures)
    return form


def _attempt(form: dict[str, str]) -> bytes:
    status, body = _post_following_moves(_TABLE_FILE, form, wait=TIMEOUT_SECONDS)
    if status in _GATEWAY_ERRORS:
        raise _Unanswered(f"GENESIS ist gestört (HTTP {status}). Bitte später versuchen.")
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
        raise _Busy("GENESIS bearbeitet zu viele Abrufe zugleich. Bitte später versuchen.")
    if code in _CAUSES:
        raise Refusal(_CAUSES[code].format(table=form["name"]))
    words = words.replace(settings.GENESIS_TOKEN, "…")[:400]
    raise Refusal(f"GENESIS kann die Tabelle {form['name']} nicht liefern (Code {code}): {words}")


def _post_following_moves(call: str, form: dict[str, str], *, wait: float) -> tuple[int, bytes]:
    """Follow a redirect only within the configured host, since the request carries the token."""
    url = httpx.URL(f"{settings.GENESIS_URL.rstrip('/')}{call}")
    for _ in range(MAX_REDIRECTS + 1):
        response, body = _post(url, form, wait)
        if not response.has_redirect_location:
            return response.status_code, body
        target = url.join(response.headers["Location"])
        if (target.scheme, target.host, target.port) != (url.scheme, url.host, url.port):
            address = str(target.copy_with(query=None, userinfo=b"")).removesuffix(call)
            address = address.replace(settings.GENESIS_TOKEN, "…")[:200]
            raise NoAccess(
                f"GENESIS ist umgezogen und leitet weiter auf {address}. Dorthin wurde der Token "
                "nicht gesendet. Gehört die Adresse zu Destatis, tragen Sie sie bitte in "
                "TARIFWERK_GENESIS_URL ein."
            )
        url = target
    raise NoAccess("GENESIS leitet immer wieder weiter. Bitte TARIFWERK_GENESIS_URL prüfen.")


def _post(url: httpx.URL, form: dict[str, str], wait: float) -> tuple[httpx.Response, bytes]:
    headers = {
        "Content-Type": "application/x-www-form-urlencoded; charset=UTF-8",
        "username": settings.GENESIS_TOKEN.strip(),
        "password": "",
    }
    too_slow = _Unanswered("GENESIS antwortet nicht rechtzeitig. Bitte später versuchen.")
    deadline, body = time.monotonic() + wait, bytearray()
    timeout = httpx.Timeout(wait, connect=CONNECT_SECONDS)
    try:
        with httpx.stream(
            "POST", url, content=urlencode(form), headers=headers, timeout=timeout
        ) as response:
            for chunk in response.iter_bytes():
                body += chunk
                check_size(len(body))
                if time.monotonic() > deadline:
                    raise too_slow
            return response, bytes(body)
    except httpx.ReadTimeout:
        raise too_slow from None
    except (httpx.ConnectError, httpx.ConnectTimeout, httpx.ProxyError, httpx.UnsupportedProtocol):
        raise _Outage(
            "GENESIS ist nicht erreichbar. Bitte die Verbindung prüfen oder später versuchen."
        ) from None
    except httpx.HTTPError:
        raise _Unanswered(
            "Die Verbindung zu GENESIS ist abgebrochen. Bitte später versuchen."
        ) from None
