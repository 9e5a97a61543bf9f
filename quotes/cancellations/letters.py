"""What the confirmation of a cancellation or a change of owner says, and issuing it."""

from dataclasses import dataclass
from datetime import date

from django.contrib.auth.models import User

from customers.contracts.operations import locked
from customers.models import Termination
from pricing.engine.errors import Refusal
from pricing.engine.tariff import TariffKind
from pricing.models import Tariff
from quotes.documents.letterhead import Letterhead
from quotes.documents.rendering import render_pdf
from quotes.documents.standing import termination_verdict
from quotes.documents.store import Printout, issuing, store_document
from quotes.models import Document

Cause = Termination.Cause

HEADINGS = {
    Cause.CUSTOMER: "Bestätigung Ihrer Kündigung",
    Cause.SUPPLIER: "Bestätigung des Vertragsendes",
    Cause.NEW_OWNER: "Vertragsende wegen Eigentümerwechsels",
}


@dataclass(frozen=True, kw_only=True)
class EndingLetter:
    """This is all that the confirmation says. It is stored with the document."""

    termination_id: int
    dated: date
    clerk: str
    address: tuple[str, ...]
    salutation: str
    customer_number: str
    contract_number: str
    site: str
    tariff_name: str
    is_heat: bool
    cause: str
    starts_on: date
    received_on: date
    ends_on: date
    is_early: bool
    duration: str  # the wording of the term and the notice period, where they gave the end
    term_counts_from: date | None

    @property
    def heading(self) -> str:
        return HEADINGS[Cause(self.cause)]

    @property
    def title(self) -> str:
        return f"{self.heading}, Vertrag {self.contract_number}"


def compose_confirmation(termination: Termination, *, today: date, clerk: str) -> EndingLetter:
    """Gather the letter. It never names a new owner, whose data is none of the reader's."""
    contract, tariff = termination.contract, _tariff(termination)
    addressee = contract.addressee
    follows_duration = not (termination.is_change_of_owner or termination.is_early)
    has_older_term = follows_duration and contract.term_months and contract.term_starts_on
    return EndingLetter(
        termination_id=termination.pk,
        dated=today,
        clerk=clerk,
        address=addressee.lines,
        salutation=addressee.salutation,
        customer_number=contract.customer.number,
        contract_number=contract.number,
        site=str(contract.site),
        tariff_name=tariff.name,
        is_heat=tariff.kind == TariffKind.HEAT,
        cause=termination.cause,
        starts_on=contract.starts_on,
        received_on=termination.received_on,
        ends_on=termination.ends_on,
        is_early=termination.is_early,
        duration=contract.duration.wording if follows_duration else "",
        term_counts_from=contract.term_starts_on if has_older_term else None,
    )


def print_confirmation(termination: Termination, letter: EndingLetter, *, draft: bool) -> bytes:
    """Return the letter as a PDF on the paper of the contract's supplier."""
    context = {
        "letter": letter,
        "address": letter.address,
        "letterhead": Letterhead.of(_tariff(termination).supplier),
        "watermark": "ENTWURF" if draft else "",
    }
    return render_pdf("quotes/cancellations/letter.html", context)


def confirmation_of(termination: Termination) -> Document | None:
    """Return the confirmation that was issued for a termination, if there is one."""
    return Document.objects.filter(
        customer=termination.contract.customer_id,
        kind=Document.Kind.CANCELLATION,
        data__termination_id=termination.pk,
    ).first()


def issue_confirmation(*, termination: Termination, by: User, today: date) -> Document:
    """Print and store the confirmation. A second click leads to that of the first."""
    with issuing():
        termination = locked(termination.contract).terminations.get(pk=termination.pk)
        if document := confirmation_of(termination):
            return document
        if reason := termination_verdict(termination).reason:
            raise Refusal(reason)
        letter = compose_confirmation(termination, today=today, clerk=by.get_full_name())
        return store_document(
            Printout(
                kind=Document.Kind.CANCELLATION,
                title=letter.title,
                pdf=print_confirmation(termination, letter, draft=False),
                data=letter,
                supplier_id=_tariff(termination).supplier_id,
                customer_id=termination.contract.customer_id,
                issued_by_id=by.pk,
            )
        )


def _tariff(termination: Termination) -> Tariff:
    return termination.contract.state_on(termination.ends_on).version.tariff
