"""What a draft would be if its page were saved as it stands."""

from dataclasses import dataclass, field

from django.http import QueryDict

from pricing import catalogue
from pricing.engine.checks import Finding
from pricing.engine.errors import Refusal
from pricing.models import TariffVersion
from pricing.tariffs.drafts import rehearsal
from pricing.tariffs.forms.draft import DraftForm
from pricing.tariffs.parts import save_draft
from pricing.tariffs.publishing import findings_in
from pricing.tariffs.standing import RowStanding, standings
from pricing.tariffs.trial import Trial, try_out


@dataclass(frozen=True)
class DraftPreview:
    """A preview holds the check and the trial. Both wait while they would rest on a part only."""

    trial: Trial | None = None
    findings: list[Finding] = field(default_factory=list)
    rows: list[RowStanding] = field(default_factory=list)
    problem: str = ""

    @property
    def continued(self) -> int:
        return sum(row.continued is not None for row in self.rows)

    @property
    def restarted(self) -> int:
        return sum(row.restarts for row in self.rows)


def preview_of(form: DraftForm, *, version: TariffVersion, answers: QueryDict) -> DraftPreview:
    """Rehearse saving the form, and let each of its rows show how it would stand."""
    try:
        with rehearsal():
            save_draft(version=version, content=form.finished_content, seen=None)
            book = catalogue.price_book(version)
            level = book.level(version.starts_on)
            by_place = standings(version, level)
            findings = [] if form.faults or form.unpriced else findings_in(book)
    except Refusal as refusal:
        return DraftPreview(problem=str(refusal))
    shown = []
    for price in (price for price in form.prices.filled if price.is_valid()):
        # Without its clause, a row would seem to start afresh.
        is_settled = all(c.is_valid() for c in form.clauses.filled if price in c.moved)
        for position, row in enumerate(price.active_rows):
            if standing := by_place.get((price.instance.code, position)):
                row.show(standing if is_settled else standing.without_comparison())
                shown.append(row.standing)
    return DraftPreview(try_out(level, answers), findings, shown)
