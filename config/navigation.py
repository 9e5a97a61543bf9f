"""The one sidebar, named by task, and the page that gathers all settings."""

from collections.abc import Callable
from dataclasses import dataclass
from operator import attrgetter
from typing import Any

from django.http import HttpRequest
from django.urls import reverse

from pricing.suppliers.firm import Firm, firm_of


@dataclass(frozen=True)
class Link:
    """A link leads to one area, and is shown to those who hold its permission."""

    title: str
    icon: str  # a Material Symbols name
    url_name: str
    permission: str = ""
    paths: tuple[str, ...] = ()  # further path prefixes under which the entry is highlighted
    about: str = ""
    is_used_by: Callable[[Firm], bool] | None = None  # where not every firm needs it

    @property
    def url(self) -> str:
        return reverse(self.url_name)

    def is_shown_to(self, request: HttpRequest) -> bool:
        if self.is_used_by and not self.is_used_by(firm_of(request)):
            return False
        return not self.permission or request.user.has_perm(self.permission)

    def match(self, path: str) -> int:
        """How many characters of `path` lie under this entry."""
        prefixes = (self.url, *self.paths)
        return max((len(prefix) for prefix in prefixes if path.startswith(prefix)), default=0)


TASKS = [
    Link("Übersicht", "home", "admin:index"),
    Link(
        "Angebote",
        "request_quote",
        "admin:quotes_offer_changelist",
        "quotes.view_offer",
        paths=("/angebote/",),
    ),
    Link(
        "Kunden",
        "group",
        "admin:customers_customer_changelist",
        "customers.view_customer",
        paths=("/kunden/",),
    ),
    Link(
        "Verträge",
        "contract",
        "admin:customers_contract_changelist",
        "customers.view_contract",
        paths=("/vertraege/",),
    ),
    Link(
        "Tarife",
        "sell",
        "admin:pricing_tariff_changelist",
        "pricing.view_tariff",
        paths=("/tarife/",),
    ),
    Link(
        "Indexwerte",
        "monitoring",
        "indices:due",
        "pricing.view_indexvalue",
        paths=("/pricing/indexseries/",),
        is_used_by=attrgetter("uses_clauses"),
    ),
    Link(
        "Preisanpassungen",
        "published_with_changes",
        "rounds:overview",
        "pricing.view_priceround",
        is_used_by=attrgetter("uses_clauses"),
    ),
    Link(
        "Preiserhöhungen",
        "trending_up",
        "rises:overview",
        "pricing.view_tariffversion",
        is_used_by=attrgetter("sells_services"),
    ),
    Link("Mitteilungen", "mail", "notices:overview", "quotes.view_noticerun"),
    Link(
        "Dokumente",
        "description",
        "admin:quotes_document_changelist",
        "quotes.view_document",
        paths=("/dokumente/",),
    ),
]
SETTINGS = {
    "Briefe und Preise": [
        Link(
            "Anbieter",
            "apartment",
            "admin:pricing_supplier_changelist",
            "pricing.view_supplier",
            about="Anschrift, Logo, Briefpapier und Angebotsnummern",
        ),
        Link(
            "Textbausteine",
            "notes",
            "admin:quotes_textblock_changelist",
            "quotes.view_textblock",
            about="Absätze für Einleitung und Schluss eines Angebots",
        ),
        Link(
            "Anlagen",
            "attach_file",
            "admin:quotes_standingattachment_changelist",
            "quotes.view_standingattachment",
            about="Was mit jedem Angebot hinausgeht, etwa die AGB",
        ),
        Link(
            "Steuerklassen",
            "percent",
            "admin:pricing_vatclass_changelist",
            "pricing.view_vatclass",
            about="Die Umsatzsteuersätze und seit wann sie gelten",
        ),
    ],
    "Kunden und Verträge": [
        Link(
            "Nummern",
            "tag",
            "customers:number_patterns",
            "customers.change_numberrange",
            about="Wie neue Kunden- und Vertragsnummern Ihre eigenen fortsetzen",
        ),
        Link(
            "Eigene Felder",
            "list_alt_add",
            "admin:customers_ownfield_changelist",
            "customers.view_ownfield",
            about="Etwa Zählernummer, Flurstück oder Buchungszeichen",
        ),
    ],
    "Zugang": [
        Link(
            "Benutzer",
            "person",
            "admin:auth_user_changelist",
            "auth.view_user",
            about="Wer mit Tarifwerk arbeitet, und in welcher Rolle",
        ),
        Link(
            "Rollen",
            "key",
            "admin:auth_group_changelist",
            "auth.view_group",
            about="Was jede Rolle darf",
        ),
        Link(
            "Anmeldung",
            "shield_lock",
            "accounts:overview",
            "auth.change_user",
            paths=("/accounts/",),
            about="Zweiter Faktor, Firmenkonten und das Protokoll",
        ),
        Link("API-Zugang", "api", "tokens:overview", about="Token für Abrechnung und Website"),
    ],
    "Betrieb": [
        Link(
            "Nächtliche Aufgaben",
            "bedtime",
            "jobs:overview",
            "config.view_jobrecord",
            about="Indexabruf, Sicherung und Prüfung",
        ),
        Link(
            "Mailserver",
            "outgoing_mail",
            "documents:mail_server",
            "pricing.change_supplier",
            about="Die Verbindung ansehen und eine Test-E-Mail senden",
        ),
        Link(
            "Löschfristen",
            "auto_delete",
            "dossiers:due",
            "customers.erase_customer",
            about="Kunden, deren Aufbewahrungsfrist abgelaufen ist",
        ),
    ],
}
TO_SETTINGS, TO_HELP = Link("Einstellungen", "settings", "settings"), Link("Hilfe", "help", "help")


def sidebar(request: HttpRequest) -> list[dict[str, Any]]:
    """Return the sidebar as Unfold takes it, with the link nearest to the page highlighted."""
    settings = [link for links in SETTINGS.values() for link in links]
    links = [*TASKS, TO_SETTINGS, TO_HELP, *settings]
    nearest = max(links, key=lambda link: link.match(request.path))
    current = TO_SETTINGS if nearest in settings else nearest
    return [
        {
            "separator": section is not TASKS,
            "items": [
                {
                    "title": link.title,
                    "icon": link.icon,
                    "link": link.url,
                    "active": link is current,
                }
                for link in section
                if link.is_shown_to(request)
            ],
        }
        for section in (TASKS, [TO_SETTINGS, TO_HELP])
    ]


def settings_for(request: HttpRequest) -> dict[str, list[Link]]:
    """Return the settings that this user may open, by heading."""
    return {
        heading: shown
        for heading, links in SETTINGS.items()
        if (shown := [link for link in links if link.is_shown_to(request)])
    }
