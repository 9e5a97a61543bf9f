"""The mail that tells each member of staff what is due for them, or has failed.

It goes out when there is something new in it, and otherwise once a week.
"""

from dataclasses import dataclass
from datetime import date, datetime, timedelta

from django.conf import settings
from django.contrib.auth.models import User
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils import timezone

from config.jobs.job import Job, JobResult, Outcome, counted
from config.models import JobRecord, Reminder
from config.start.agenda import task_lists
from pricing.engine.errors import Refusal
from quotes.documents import mail

REPEATED_AFTER = timedelta(days=7)


@dataclass(frozen=True, kw_only=True)
class Topic:
    """A topic is one entry of the mail."""

    section: str
    title: str
    text: str
    url: str
    key: str  # changes when there is news about it


def remind_staff(*, failures: list[tuple[Job, JobRecord]], now: datetime) -> JobResult:
    """Mail each active user who has an address and something to do."""
    users = User.objects.filter(is_active=True, is_staff=True).exclude(email="").order_by("pk")
    if not users:
        return JobResult("Kein Benutzer hat eine E-Mail-Adresse.", outcome=Outcome.WARNING)
    sent, problems = 0, []
    for user in users:
        topics = _failures_for(user, failures, now) + _agenda_of(user, now)
        try:
            sent += _remind(user, topics, today=timezone.localdate(now))
        except Refusal as refusal:
            problems.append(f"{user.email}: {refusal}")
    if not (sent or problems):
        return JobResult("Es gab nichts Neues zu melden.")
    summary = f"{counted(sent, 'E-Mail', 'E-Mails')} gesendet."
    return JobResult(summary, problems, Outcome.FAILED if problems else Outcome.DONE)


def _remind(user: User, topics: list[Topic], *, today: date) -> bool:
    keys = [topic.key for topic in topics]
    reminders = Reminder.objects.filter(user=user)
    last = reminders.filter(sent_on__gt=today - REPEATED_AFTER).first()
    if set(keys) <= set(last.topics if last else []):
        reminders.update(topics=keys)  # what is settled counts as new should it come back
        return False
    context = {"user": user, "topics": topics, "address": settings.PUBLIC_URL}
    mail.mail_staff(
        recipients=[user.email],
        subject=f"Tarifwerk: {counted(len(topics), 'Sache wartet', 'Dinge warten')} auf Sie",
        body=render_to_string("config/reminder.txt", context),
    )
    Reminder.objects.update_or_create(user=user, defaults={"sent_on": today, "topics": keys})
    return True


def _failures_for(user: User, failures: list[tuple[Job, JobRecord]], now: datetime) -> list[Topic]:
    if not user.has_perm("config.view_jobrecord"):
        return []
    return [
        Topic(
            section="Fehlgeschlagene Aufgaben",
            title=job.title,
            text=" ".join([record.summary, *record.details[:1]]),
            url=reverse("jobs:overview"),
            key=f"{job.name} {timezone.localdate(now)}",  # each night's failure is news
        )
        for job, record in failures
    ]


def _agenda_of(user: User, now: datetime) -> list[Topic]:
    return [
        Topic(
            section=card.title,
            title=task.title,
            text=f"{task.detail} ({task.status})",
            url=task.url,
            key=f"{task.url} {task.status}",
        )
        for card in task_lists(user=user, now=now)
        for task in card.tasks
        if task.due_for and user.has_perm(task.due_for)
    ]
