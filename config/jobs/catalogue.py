"""The nightly jobs in the order in which they run. The mail comes last, to report on the rest."""

from datetime import datetime

from django.conf import settings
from django.utils import timezone

from config.jobs.job import Job, JobResult, Outcome, counted
from config.jobs.pruning import prune
from config.jobs.reminders import remind_staff
from config.models import JobRecord
from config.operation.backup_folder import back_up_for_the_night
from config.operation.verification import verify_installation
from pricing.indices import genesis
from pricing.indices.fetching import fetch_all_unattended
from quotes.documents.mail import mail_is_configured


def _fetch_indices(now: datetime) -> JobResult:
    report = fetch_all_unattended(today=timezone.localdate(now))
    added = sum(outcome.added for outcome in report.outcomes.values())
    series = counted(len(report.outcomes), "Reihe", "Reihen")
    summary = f"{series} abgerufen, {counted(added, 'neuer Wert', 'neue Werte')}."
    waiting = [
        f"{code}: {found.obstacle or counted(found.held, 'Wert ist', 'Werte sind') + ' zu prüfen.'}"
        for code, found in report.outcomes.items()
        if found.held or found.obstacle
    ]
    return _judged(summary, problems=report.failures, warnings=waiting)


def _back_up(now: datetime) -> JobResult:
    archive, contents = back_up_for_the_night(now=now)
    return JobResult(f"Gesichert in {archive}: {contents}.")


def _verify(now: datetime) -> JobResult:
    found = verify_installation()
    return _judged(str(found), problems=found.problems, warnings=found.warnings)


def _remind_staff(now: datetime) -> JobResult:
    failures = [(job, record) for job, record in failed_jobs() if job.name != "reminders"]
    return remind_staff(failures=failures, now=now)


def _judged(summary: str, *, problems: list[str], warnings: list[str]) -> JobResult:
    if problems:
        return JobResult(summary, problems + warnings, Outcome.FAILED)
    return JobResult(summary, warnings, Outcome.WARNING if warnings else Outcome.DONE)


JOBS = [
    Job(
        name="indices",
        title="Indexwerte abrufen",
        purpose="Holt neue Werte von Destatis. Geänderte und auffällige warten auf Ihre Prüfung.",
        work=_fetch_indices,
        is_set_up=genesis.is_configured,
        needs="TARIFWERK_GENESIS_TOKEN",
    ),
    Job(
        name="backup",
        title="Sicherung",
        purpose="Schreibt Datenbank und Dateien in ein Archiv und löscht die ältesten Archive.",
        work=_back_up,
        is_set_up=lambda: settings.BACKUP_DIR,
        needs="TARIFWERK_BACKUP_DIR",
    ),
    Job(
        name="verify",
        title="Prüfung",
        purpose="Liest jede Datei und rechnet Preisanpassungen und Mitteilungen nach.",
        work=_verify,
    ),
    Job(
        name="prune",
        title="Aufräumen",
        purpose="Löscht abgelaufene Einträge und Dateien, die zu nichts mehr gehören.",
        work=prune,
    ),
    Job(
        name="reminders",
        title="E-Mail ans Team",
        purpose="Meldet den Zuständigen, was fällig oder fehlgeschlagen ist.",
        work=_remind_staff,
        is_set_up=mail_is_configured,
        needs="TARIFWERK_SMTP_HOST",
    ),
]


def jobs_with_records() -> list[tuple[Job, JobRecord]]:
    """Return each job with its record, which is blank and unsaved if it has never run."""
    records = JobRecord.objects.in_bulk()
    return [(job, records.get(job.name) or JobRecord(name=job.name)) for job in JOBS]


def failed_jobs() -> list[tuple[Job, JobRecord]]:
    """Return the jobs that are set up and failed when they last ran."""
    return [
        (job, record)
        for job, record in jobs_with_records()
        if record.outcome == Outcome.FAILED and job.is_set_up()
    ]
