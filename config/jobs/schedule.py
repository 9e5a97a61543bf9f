"""Running each job once a night, on whichever machine gets to it.

Nothing is planned ahead: a job is due when its record is older than the last night. So downtime
is caught up with one run. Jobs run under one lock, which a killed worker gives up at once.
"""

import logging
from dataclasses import replace
from datetime import datetime, time, timedelta

from django.db.models import QuerySet
from django.utils import timezone
from django_tasks import task
from django_tasks_db.models import DBTaskResult

from config.jobs.catalogue import jobs_with_records
from config.jobs.job import Job, JobResult, Outcome
from config.models import JobRecord
from config.operation.disk import DISK_FULL, explained, is_disk_full
from config.operation.locks import installation_lock
from pricing.engine.errors import Refusal
from pricing.engine.numbers import format_number

logger = logging.getLogger(__name__)

NIGHT = time(3)  # exists exactly once on the days when the clocks change, too
LONGEST_WAIT = timedelta(minutes=5)
MAX_ATTEMPTS = 3
MAX_DETAILS = 50
UNEXPECTED = "Unerwarteter Fehler. Die Einzelheiten stehen im Protokoll des Servers."
BROKEN_OFF = "Mehrmals mittendrin abgebrochen. Fehlt dem Server Arbeitsspeicher?"


def last_night(now: datetime) -> datetime:
    """Return the latest moment, up to `now`, at which the jobs fell due."""
    local = timezone.localtime(now)
    day = local.date() if local.time() >= NIGHT else local.date() - timedelta(days=1)
    return timezone.make_aware(datetime.combine(day, NIGHT))


def is_due(job: Job, record: JobRecord, *, now: datetime) -> bool:
    """Tell whether the job was asked for, has not ended, or has not run since the last night."""
    has_run = record.started_at is not None and record.started_at >= last_night(now)
    return bool(job.is_set_up() and (record.is_requested or record.open_attempts or not has_run))


def is_unattended(*, now: datetime) -> bool:
    """Tell whether a job has been due for a while, and yet none has been started."""
    waiting = _queued().filter(enqueued_at__lt=now - LONGEST_WAIT).exists()
    starts = [record.started_at for _, record in jobs_with_records() if record.started_at]
    return waiting or bool(starts and max(starts) < last_night(now - LONGEST_WAIT))


def request_job(*, job: Job, now: datetime) -> None:
    """Have a job run as soon as a worker is free."""
    if not job.is_set_up():
        raise Refusal(f"Dafür muss auf dem Server {job.needs} gesetzt sein.")
    JobRecord.objects.update_or_create(name=job.name, defaults={"is_requested": True})
    queue_due_jobs(now=now)


def queue_due_jobs(*, now: datetime) -> None:
    """Queue a task if a job is due, unless one is waiting or at work already."""
    if not _next_job(now):
        return
    with installation_lock("jobs", wait=False) as is_idle:
        if is_idle and not _queued().exists():
            work_on_jobs.enqueue()


@task()
def work_on_jobs() -> None:
    """Run one job and queue the next, so that other tasks and a shutdown get their turn."""
    if run_next_job(now=timezone.now()):
        queue_due_jobs(now=timezone.now())


def run_next_job(*, now: datetime) -> bool:
    """Run the first job that is due and record its result. Return whether one was run."""
    with installation_lock("jobs", wait=False) as is_ours:
        if not (is_ours and (due := _next_job(now))):
            return False
        job, record = due
        start = {
            "is_requested": False,
            "started_at": now,
            "open_attempts": record.open_attempts + 1,
        }
        JobRecord.objects.update_or_create(name=job.name, defaults=start)
        if record.open_attempts < MAX_ATTEMPTS:
            _record(job, _attempt(job, now))
        else:
            _record(job, JobResult(BROKEN_OFF, outcome=Outcome.FAILED))
        return True


def _queued() -> QuerySet[DBTaskResult]:
    return DBTaskResult.objects.ready().filter(task_path=work_on_jobs.module_path)


def _next_job(now: datetime) -> tuple[Job, JobRecord] | None:
    due = ((job, record) for job, record in jobs_with_records() if is_due(job, record, now=now))
    return next(due, None)


def _attempt(job: Job, now: datetime) -> JobResult:
    try:
        return job.work(now)
    except Refusal as refusal:
        summary, *details = explained(refusal).splitlines()
        return JobResult(summary, details, Outcome.FAILED)
    except Exception as error:
        logger.exception("The nightly job %s met an error.", job.name)
        return JobResult(DISK_FULL if is_disk_full(error) else UNEXPECTED, outcome=Outcome.FAILED)


def _record(job: Job, result: JobResult) -> None:
    if len(result.details) > MAX_DETAILS:
        rest = f"… und {format_number(len(result.details) - MAX_DETAILS)} weitere."
        result = replace(result, details=[*result.details[:MAX_DETAILS], rest])
    record, now = JobRecord.objects.filter(name=job.name), timezone.now()
    record.update(open_attempts=0, finished_at=now, **vars(result))
    if result.outcome == Outcome.FAILED:
        logger.error("The nightly job %s failed: %s", job.name, result.summary)
    else:
        record.update(succeeded_at=now)
