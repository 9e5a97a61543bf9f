"""Unfold's settings: name, accent colour and sidebar."""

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

UNFOLD = {
    "SITE_TITLE": "Tarifwerk",
    "SITE_HEADER": "Tarifwerk",
    "SITE_SYMBOL": "functions",
    "SITE_URL": None,
    "SITE_FAVICONS": [{"rel": "icon", "type": "image/svg+xml", "href": "/static/shell/icon.svg"}],
    "SHOW_VIEW_ON_SITE": False,
    "COLORS": {"primary": _PETROL, "font": {"subtle-light": "#5d6675"}},
    "STYLES": [
        f"/static/shell/{name}.css"
        for name in ("layout", "components", "forms", "formula", "admin")
    ],
    "SCRIPTS": ["/static/shell/shell.js"],
    "SIDEBAR": {"navigation": "config.navigation.sidebar"},
}
