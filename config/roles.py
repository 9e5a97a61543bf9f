"""The ready-made groups. Those of staff read all business data, and change what is listed."""

from typing import Any

from django.apps import apps
from django.contrib.auth.management import create_permissions
from django.contrib.auth.models import Group, Permission

BUSINESS_APPS = ("pricing", "customers", "quotes")


def _edit(*models: str) -> list[str]:
    """The permissions to add, change and delete each `app.model`."""
    return [
        model.lower().replace(".", f".{action}_")
        for model in models
        for action in ("add", "change", "delete")
    ]


ROLES: dict[str, list[str]] = {
    "Vertrieb": [
        *_edit("customers.Customer", "customers.Site", "customers.Contract"),
        *_edit("quotes.Offer", "quotes.TextBlock", "quotes.StandingAttachment"),
        "customers.add_note",
        "customers.delete_note",
        "quotes.add_delivery",
    ],
    "Preispflege": [
        "quotes.add_delivery",
        "quotes.add_document",
        *_edit("pricing.IndexSeries", "pricing.IndexEdition", "pricing.IndexValue"),
        *_edit("pricing.Takeover"),
        *_edit("pricing.Tariff", "pricing.TariffVersion"),
        *_edit("pricing.PriceRound", "quotes.StandingAttachment"),
        "quotes.add_noticerun",
        *_edit("customers.BillingLayout"),
    ],
    "Freigabe": ["pricing.publish_tariffversion", "pricing.approve_priceround"],
    "Lesen": [],
}
# The role for a program on the open internet. Its one permission opens no page, and no customer.
WEBSITE_ROLE, SERVE_WEBSITE = "Website-Anfragen", "api.serve_website"
READY_MADE = (*ROLES, WEBSITE_ROLE)


def create_roles(**_: Any) -> None:
    """Bring the groups in line with this release. Runs after each migration."""
    for label in (*BUSINESS_APPS, "api"):
        create_permissions(apps.get_app_config(label), verbosity=0)
    permissions = Permission.objects.filter(content_type__app_label__in=BUSINESS_APPS)
    rows = list(permissions.values_list("pk", "content_type__app_label", "codename"))
    for name, granted in ROLES.items():
        Group.objects.get_or_create(name=name)[0].permissions.set(
            pk
            for pk, app, codename in rows
            if codename.startswith("view_") or f"{app}.{codename}" in granted
        )
    app, codename = SERVE_WEBSITE.split(".")
    Group.objects.get_or_create(name=WEBSITE_ROLE)[0].permissions.set(
        Permission.objects.filter(content_type__app_label=app, codename=codename)
    )
