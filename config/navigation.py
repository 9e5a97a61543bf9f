"""The one sidebar, named by task."""

from dataclasses import dataclass
from typing import Any

from django.http import HttpRequest
from django.urls import reverse


@dataclass(frozen=True)
class SidebarLink:
    """A link leads to one area, and is shown to those who hold its permission."""

    title: str
    icon: str  # a Material Symbols name
    url_name: str
    permission: str = ""
    paths: tuple[str, ...] = ()  # further path prefixes under which the entry is highlighted

    def match(self, path: str) -> int:
        """How many characters of `path` lie under this entry."""
        prefixes = (reverse(self.url_name), *self.paths)
        return max((len(prefix) for prefix in prefixes if path.startswith(prefix)), default=0)


SECTIONS: dict[str, list[SidebarLink]] = {
    "": [
        SidebarLink("Übersicht", "home", "admin:index"),
        SidebarLink(
            "Angebote",
            "request_quote",
            "admin:quotes_offer_changelist",
            "quotes.view_offer",
            paths=("/angebote/",),
        ),
        SidebarLink(
            "Kunden",
            "group",
            "admin:customers_customer_changelist",
            "customers.view_customer",
            paths=("/kunden/",),
        ),
        SidebarLink(
            "Verträge",
            "contract",
            "admin:customers_contract_changelist",
            "customers.view_contract",
            paths=("/vertraege/",),
        ),
        SidebarLink(
            "Tarife",
            "sell",
            "admin:pricing_tariff_changelist",
            "pricing.view_tariff",
            paths=("/tarife/",),
        ),
        SidebarLink(
            "Indexwerte",
            "monitoring",
            "indices:due",
            "pricing.view_indexvalue",
            paths=("/pricing/indexseries/",),
        ),
        SidebarLink(
            "Preisanpassungen",
            "published_with_changes",
            "rounds:overview",
            "pricing.view_priceround",
        ),
        SidebarLink("Mitteilungen", "mail", "notices:overview", "quotes.view_noticerun"),
        SidebarLink(
            "Dokumente",
            "description",
            "admin:quotes_document_changelist",
            "quotes.view_document",
            paths=("/dokumente/",),
        ),
        SidebarLink("Hilfe", "help", "help"),
    ],
    "Einstellungen": [
        SidebarLink(
            "Anbieter", "apartment", "admin:pricing_supplier_changelist", "pricing.view_supplier"
        ),
        SidebarLink(
            "Steuerklassen", "percent", "admin:pricing_vatclass_changelist", "pricing.view_vatclass"
        ),
        SidebarLink(
            "Textbausteine", "notes", "admin:quotes_textblock_changelist", "quotes.view_textblock"
        ),
        SidebarLink(
            "Anlagen",
            "attach_file",
            "admin:quotes_standingattachment_changelist",
            "quotes.view_standingattachment",
        ),
        SidebarLink("Löschfristen", "auto_delete", "dossiers:due", "customers.erase_customer"),
        SidebarLink("Benutzer", "person", "admin:auth_user_changelist", "auth.view_user"),
        SidebarLink("Rollen", "key", "admin:auth_group_changelist", "auth.view_group"),
        SidebarLink(
            "Anmeldung",
            "shield_lock",
            "accounts:overview",
            "auth.change_user",
            paths=("/accounts/",),
        ),
        SidebarLink("Nächtliche Aufgaben", "bedtime", "jobs:overview", "config.view_jobrecord"),
    ],
}


def sidebar(request: HttpRequest) -> list[dict[str, Any]]:
    """Return the sidebar as Unfold takes it, with the link nearest to the page highlighted."""
    entries = [entry for section in SECTIONS.values() for entry in section]
    current = max(entries, key=lambda entry: entry.match(request.path))
    return [
        {
            "title": title,
            "separator": position > 0,
            "items": [
                {
                    "title": entry.title,
                    "icon": entry.icon,
                    "link": reverse(entry.url_name),
                    "active": entry is current,
                }
                for entry in section
                if not entry.permission or request.user.has_perm(entry.permission)
            ],
        }
        for position, (title, section) in enumerate(SECTIONS.items())
    ]
