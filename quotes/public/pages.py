"""The HTML of the public pages. It is the same on our server and as files, but for the links."""

from dataclasses import dataclass, replace
from datetime import date
from typing import Any

from django.template.loader import render_to_string
from django.templatetags.static import static
from django.urls import reverse

from pricing.engine.levels import PriceLevel
from pricing.engine.used_inputs import without_unused_inputs
from pricing.models import Tariff
from quotes.models import PublicFacts
from quotes.public.forms import calculator_form
from quotes.public.page import PublicPage
from quotes.sheets.determination import Determination

STYLESHEETS = ("shell/formula.css", "quotes/public/public.css")


@dataclass(frozen=True)
class Site:
    """A site is one tariff's pages, served by us or `is_static`, and so without the calculator."""

    tariff: Tariff
    is_static: bool = False

    @property
    def home(self) -> str:
        return "index.html" if self.is_static else reverse("public:prices", args=[self.tariff.code])

    @property
    def stylesheets(self) -> list[str]:
        return [name.rpartition("/")[2] if self.is_static else static(name) for name in STYLESHEETS]

    def link_to_determination(self, day: date) -> str:
        if self.is_static:
            return f"ermittlung-{day}.html"
        return reverse("public:determination", args=[self.tariff.code, day])

    def prices_html(self, page: PublicPage, facts: PublicFacts) -> str:
        rows = [
            (step, prices, step.round_id and self.link_to_determination(step.on))
            for step, prices in page.history.rows
        ]
        context = {"page": page, "facts": facts, "history": page.history, "history_rows": rows}
        if not self.is_static and (level := yearly_prices(page.level)):
            context["form"] = calculator_form(level.tariff)
        return self.html("prices", context)

    def determination_html(self, determination: Determination) -> str:
        return self.html("determination", {"determination": determination})

    def html(self, name: str, context: dict[str, Any]) -> str:
        shared = {"site": self, "supplier": self.tariff.supplier}
        return render_to_string(f"quotes/public/{name}.html", shared | context)


def yearly_prices(level: PriceLevel) -> PriceLevel | None:
    """Return the recurring prices with only the inputs that they need, if there are any."""
    tariff = level.tariff.recurring_part
    return replace(level, tariff=without_unused_inputs(tariff)) if tariff.components else None
