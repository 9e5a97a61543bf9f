"""Unfold's settings: name, accent colour and sidebar."""

from collections.abc import Callable

_PETROL = {
    "50": "#eff9fb",
    "100": "#d8f0f4",
    "200": "#b2e1ea",
    "300": "#7fcbda",
    "400": "#55b8cd",
    "500": "#35a3bb",
    "600": "#0e6f87",
    "700": "#0f5b6f",
    "800": "#124b5b",
    "900": "#133e4b",
    "950": "#0a2831",
}


def _shell_file(name: str) -> Callable[[object], str]:
    """Unfold would try to import a plain address as a function, on every page."""
    return lambda _request: f"/static/shell/{name}"


UNFOLD = {
    "SITE_TITLE": "Tarifwerk",
    "SITE_HEADER": "Tarifwerk",
    "SITE_SYMBOL": "functions",
    "SITE_URL": None,
    "SITE_FAVICONS": [{"rel": "icon", "type": "image/svg+xml", "href": _shell_file("icon.svg")}],
    "SHOW_VIEW_ON_SITE": False,
    "COLORS": {"primary": _PETROL, "font": {"subtle-light": "#5d6675"}},
    "STYLES": [
        _shell_file(f"{name}.css") for name in ("layout", "components", "forms", "formula", "admin")
    ],
    "SCRIPTS": [_shell_file("shell.js")],
    "SIDEBAR": {"navigation": "config.navigation.sidebar"},
}
