"""The page with each job's last result."""

from dataclasses import dataclass

from django.http import Http404, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.views.decorators.http import require_POST

from config.jobs.catalogue import JOBS, jobs_with_records
from config.jobs.job import Job
from config.jobs.schedule import NIGHT, is_due, is_unattended, request_job
from config.models import JobRecord
from pricing.common.pages import StaffRequest, render_page, requires
from pricing.common.refusals import refusal_as_message


@dataclass(frozen=True)
class JobRow:
    """A row of the page shows one job, how it last went, and whether it is about to run."""

    job: Job
    record: JobRecord
    is_due: bool


@requires("config.view_jobrecord")
def overview(request: StaffRequest) -> HttpResponse:
    now = timezone.now()
    rows = [
        JobRow(job, record, is_due(job, record, now=now)) for job, record in jobs_with_records()
    ]
    context = {
        "rows": rows,
        "hour": NIGHT.hour,
        "is_busy": any(row.is_due for row in rows),
        "is_unattended": is_unattended(now=now),
    }
    return render_page(request, "config/jobs.html", context, title="Nächtliche Aufgaben")


@requires("config.view_jobrecord", "config.change_jobrecord")
@require_POST
def run_now(request: StaffRequest) -> HttpResponse:
    job = next((job for job in JOBS if job.name == request.POST.get("job")), None)
    if job is None:
        raise Http404
    with refusal_as_message(request):
        request_job(job=job, now=timezone.now())
    return redirect("jobs:overview")
