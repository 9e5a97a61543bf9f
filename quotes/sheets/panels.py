"""What can be printed, as shown on the pages of a tariff, a version and a price round."""

from typing import Any

from django.utils import timezone

from pricing.common.panels import panel
from pricing.models import PriceRound, Tariff
from pricing.rounds.agenda import overdue_warning
from pricing.tariffs.sheet import VersionSheet
from quotes.sheets.filing import is_about_to_be_filed
from quotes.sheets.forms import DayForm
from quotes.sheets.printouts import Edition, filed_documents


@panel("tariff.aside", template="quotes/sheets/_of_tariff.html")
def printouts_of_tariff(tariff: Tariff) -> dict[str, Any]:
    """Offer a day's sheet and export on the tariff's page."""
    first = tariff.versions.published().first()
    if first is None:
        return {}
    edition = Edition.of_tariff(tariff, on=max(timezone.localdate(), first.starts_on))
    return {
        "tariff": tariff,
        "form": DayForm(initial={"datum": edition.on}),
        "warning": overdue_warning(edition.book, edition.on),
    }


@panel("version.actions", template="quotes/sheets/_of_version.html")
def printout_of_version(sheet: VersionSheet) -> dict[str, Any]:
    """Offer the sheet on a version's page."""
    return {"sheet": sheet}


@panel("round.printouts", template="quotes/sheets/_of_round.html")
def printouts_of_round(price_round: PriceRound) -> dict[str, Any]:
    """Offer sheet, determination and export on a round's page."""
    return {
        "round": price_round,
        "filed": filed_documents(price_round),
        "is_being_filed": is_about_to_be_filed(price_round),
    }
