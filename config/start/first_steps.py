"""What leads an empty installation to its first offer."""

from dataclasses import dataclass

from django.urls import reverse

from pricing.models import Supplier, TariffVersion


@dataclass(frozen=True)
class FirstStep:
    """A first step is one thing that a new installation has to do before it can write offers."""

    title: str
    advice: str
    permission: str
    url: str
    is_done: bool


def first_steps() -> list[FirstStep]:
    """Return the steps to a published tariff, or none once there is one."""
    if TariffVersion.objects.published().exists():
        return []
    draft = TariffVersion.objects.first()
    return [
        FirstStep(
            "Anbieter anlegen",
            "Tragen Sie Ihr Unternehmen ein, wie es im Briefkopf stehen soll.",
            "pricing.add_supplier",
            reverse("admin:pricing_supplier_add"),
            Supplier.objects.exists(),
        ),
        FirstStep(
            "Tarif anlegen",
            "Legen Sie Ihr Preisblatt bereit. Sie tragen es Preis für Preis als Entwurf ein.",
            "pricing.add_tariff",
            reverse("tariffs:add"),
            draft is not None,
        ),
        FirstStep(
            "Tarif prüfen und veröffentlichen",
            "Ergänzen Sie den Entwurf und rechnen Sie zur Probe. Sobald er veröffentlicht ist, "
            "können Sie Angebote schreiben und Verträge führen.",
            "pricing.view_tariffversion",
            draft.get_absolute_url() if draft else "",
            False,
        ),
    ]
