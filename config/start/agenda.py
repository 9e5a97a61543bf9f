"""What there is to do, gathered from all areas for the start page."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from django.contrib.auth.models import User
from django.template.defaultfilters import pluralize
from django.urls import reverse
from django.utils import timezone

from config.start.rounds import coming_rounds, expected_change
from customers.contracts.endings.deadlines import near_deadlines
from customers.models import PriceRise
from pricing.common.filters import amount, day, number, signed
from pricing.models import PriceRound, StagedImport, TariffVersion
from pricing.suppliers.firm import Firm
from quotes.dossiers.retention import due_customers
from quotes.models import Offer
from quotes.models.offers import SOON
from quotes.notices.occasions import open_occasions
from quotes.notices.progress import runs_under_way, runs_with_failures

SHOWN = 5
SENDS_NOTICES = "quotes.add_noticerun"
LEAD_TIME = timedelta(days=120)
FAILURES_SHOWN_FOR = timedelta(days=90)


@dataclass(frozen=True)
class Task:
    """A task is one line on the start page, which leads to where it is done."""

    title: str
    url: str
    detail: str
    status: str = ""
    tone: str = ""
    due_for: str = ""  # the permission of those who are told by mail


@dataclass(frozen=True)
class TaskList:
    """A task list is one card of the start page."""

    title: str
    icon: str
    tasks: list[Task]
    when_empty: str
    url: str = ""  # of the full list

    @property
    def shown(self) -> list[Task]:
        return self.tasks[:SHOWN]

    @property
    def has_more(self) -> bool:
        return len(self.tasks) > SHOWN


def task_lists(*, user: User, now: datetime) -> Iterator[TaskList]:
    """Yield the cards that this user may see."""
    today = timezone.localdate(now)
    if user.has_perm("pricing.view_priceround") and Firm().uses_clauses:
        yield TaskList(
            "Nächste Preisanpassungen",
            "published_with_changes",
            list(_rounds(today)),
            "Im nächsten Jahr ist keine zu berechnen.",
            reverse("rounds:overview"),
        )
    if user.has_perm("quotes.view_offer"):
        yield TaskList(
            "Offene Angebote",
            "request_quote",
            list(_offers(today)),
            "Kein Angebot wartet auf Antwort.",
            reverse("admin:quotes_offer_changelist"),
        )
    if user.has_perm("quotes.view_offer") and (follow_ups := list(_follow_ups(today))):
        everything = f"{reverse('admin:quotes_offer_changelist')}?status=follow_up"
        yield TaskList("Wiedervorlagen", "notifications", follow_ups, "", everything)
    if user.has_perm("customers.view_contract") and (deadlines := list(_deadlines(today))):
        yield TaskList("Vertragsfristen", "event", deadlines, "", reverse("contracts:deadlines"))
    if user.has_perms(["pricing.view_priceround", "pricing.view_tariffversion"]):
        yield TaskList("Freigaben und Entwürfe", "approval", list(_approvals()), "Nichts wartet.")
    if user.has_perm("quotes.view_noticerun"):
        yield TaskList(
            "Mitteilungen an Kunden",
            "mail",
            list(_notices(now)),
            "Zurzeit ist nichts mitzuteilen.",
            reverse("notices:overview"),
        )
    if user.has_perm("customers.erase_customer") and (erasures := list(_erasures(today))):
        yield TaskList("Löschfristen", "auto_delete", erasures, "", reverse("dossiers:due"))


def _rounds(today: date) -> Iterator[Task]:
    for due in coming_rounds(today):
        when = f"{'überfällig seit' if due.on < today else 'zum'} {day(due.on)}"
        if (percent := expected_change(due, today)) is not None:
            when += f", voraussichtlich {signed(percent, '%')}"
        if due.on > today + LEAD_TIME:
            url = reverse("workbench:future", args=[due.version.pk])
            yield Task(str(due.version.tariff), url, when, "Vorschau")
            continue
        if missing := len(due.missing):
            status, tone = f"{missing} Indexwert{pluralize(missing, ' fehlt,e fehlen')}", "warning"
        else:
            status, tone = "bereit zum Berechnen", "success"
        yield Task(
            str(due.version.tariff),
            due.get_absolute_url(),
            when,
            status,
            tone,
            "pricing.add_priceround",
        )


def _follow_ups(today: date) -> Iterator[Task]:
    for offer in Offer.objects.to_follow_up(today=today).for_lists()[: SHOWN + 1]:
        is_due = offer.follow_up_on is not None and offer.follow_up_on <= today
        yield Task(
            offer.customer.name,
            offer.get_absolute_url(),
            " · ".join(filter(None, [offer.full_number, offer.follow_up_note])),
            day(offer.follow_up_on),
            tone="warning" if is_due else "info",
            due_for="quotes.change_offer" if is_due else "",
        )


def _deadlines(today: date) -> Iterator[Task]:
    for deadline in near_deadlines(today=today, limit=SHOWN + 1):
        contract, is_soon = deadline.contract, deadline.on <= today + SOON
        yield Task(
            contract.customer.name,
            contract.get_absolute_url(),
            deadline.detail,
            deadline.status,
            tone="warning" if is_soon else "info",
            due_for="customers.change_contract" if is_soon else "",
        )


def _erasures(today: date) -> Iterator[Task]:
    for customer in due_customers(today=today)[: SHOWN + 1]:
        detail = f"Kunde {customer.number}: Die Aufbewahrungsfrist ist abgelaufen."
        url = customer.get_absolute_url()
        yield Task(customer.name, url, detail, "zu löschen", "warning", "customers.erase_customer")


def _approvals() -> Iterator[Task]:
    calculated = PriceRound.objects.filter(status=PriceRound.Status.CALCULATED)
    drafts = calculated.select_related("version__tariff").defer("result")
    for draft in {each.get_absolute_url(): each for each in drafts}.values():  # a table is one
        what = "Bisherige Preise, eingetragen" if draft.is_recorded else "Preisanpassung, berechnet"
        detail = f"{what} am {day(draft.calculated_at)}"
        yield Task(
            str(draft.version.tariff if draft.is_recorded else draft),
            draft.get_absolute_url(),
            detail,
            "wartet auf Freigabe",
            "info",
            "pricing.approve_priceround",
        )
    for held in StagedImport.objects.filter(is_held=True).only("origin", "created_at"):
        url, detail = (
            reverse("indices:preview", args=[held.pk]),
            f"abgerufen am {day(held.created_at)}",
        )
        yield Task(
            held.origin, url, detail, "Indexwerte prüfen", "warning", "pricing.add_indexvalue"
        )
    for rise in PriceRise.objects.filter(approved_at=None).select_related("version__tariff"):
        yield Task(
            str(rise),
            rise.get_absolute_url(),
            f"Preiserhöhung, vorgeschlagen am {day(rise.made_at)}",
            "wartet auf Freigabe",
            "info",
            "pricing.publish_tariffversion",
        )
    for version in TariffVersion.objects.drafts().filter(rise=None).select_related("tariff"):
        detail = f"Tarifversion ab {day(version.starts_on)}"
        yield Task(str(version.tariff), version.get_absolute_url(), detail, "Entwurf")


def _notices(now: datetime) -> Iterator[Task]:
    under_way = runs_under_way()
    for run in under_way:
        detail = f"gestartet am {day(run.started_at)}"
        yield Task(str(run), run.get_absolute_url(), detail, "läuft", "info")
    for run in runs_with_failures(since=now - FAILURES_SHOWN_FOR):
        detail = "Nicht jeder Brief wurde erstellt oder zugestellt."
        yield Task(
            str(run), run.get_absolute_url(), detail, "unvollständig", "danger", SENDS_NOTICES
        )
    due, overview = open_occasions(today=timezone.localdate(now)), reverse("notices:overview")
    begun = {(run.version_id, run.effective_on) for run in under_way}
    for each in due.current:
        occasion = each.occasion
        if (occasion.version.pk, occasion.on) not in begun:
            detail = (
                f"{each.cause} · {number(each.count)} {pluralize(each.count, 'Vertrag,Verträge')}"
            )
            url = occasion.get_absolute_url()
            yield Task(str(occasion), url, detail, "noch zu erstellen", "warning", SENDS_NOTICES)
    if count := due.older_count:
        title = f"{number(count)} ältere Änderung{pluralize(count, 'en')} ohne Mitteilung"
        yield Task(title, f"{overview}?aeltere#aeltere", "Schon anders mitgeteilt? Dann vermerken.")
    if not due.is_complete:
        detail = "Gleich steht hier, wer einen Brief erhält."
        yield Task("Verträge werden abgeglichen", overview, detail, "läuft", "info")


def _offers(today: date) -> Iterator[Task]:
    """The latest few drafts, then the issued offers that expire first."""
    for offer in Offer.objects.drafts().for_lists()[: SHOWN // 2]:
        yield _offer(offer, "Entwurf")
    for offer in Offer.objects.open(today=today).for_lists()[: SHOWN + 1]:
        expires_soon = offer.valid_until is not None and offer.valid_until <= today + SOON
        yield _offer(
            offer, f"gilt bis {day(offer.valid_until)}", "warning" if expires_soon else "info"
        )


def _offer(offer: Offer, status: str, tone: str = "") -> Task:
    once, yearly = offer.once_gross, offer.yearly_gross
    details = [offer.full_number, str(offer.tariff)]
    details += [amount(once) if once else "", f"{amount(yearly)} im Jahr" if yearly else ""]
    detail = " · ".join(filter(None, details))
    due_for = "quotes.change_offer" if tone == "warning" else ""
    return Task(offer.customer.name, offer.get_absolute_url(), detail, status, tone, due_for)
