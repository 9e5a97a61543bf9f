from django.http import HttpResponse
from django.utils import timezone

from config.models import JobRecord
from config.navigation import settings_for
from config.start.agenda import task_lists
from config.start.first_steps import first_steps
from pricing.common.pages import StaffRequest, render_page, requires


@requires()
def start(request: StaffRequest) -> HttpResponse:
    if steps := first_steps():
        step = next(step for step in steps if not step.is_done)
        context = {"steps": steps, "next": step, "may": request.user.has_perm(step.permission)}
        return render_page(request, "shell/start/first_steps.html", context, title="Übersicht")
    found = list(task_lists(user=request.user, now=timezone.now()))
    failed_jobs = JobRecord.objects.filter(outcome="failed")
    has_failed_job = request.user.has_perm("config.view_jobrecord") and failed_jobs.exists()
    agenda = {"task_lists": found, "has_failed_job": has_failed_job}
    return render_page(request, "shell/start/start.html", agenda, title="Übersicht")


@requires()
def help_page(request: StaffRequest) -> HttpResponse:
    return render_page(request, "shell/start/help.html", title="Hilfe")


@requires()
def settings_page(request: StaffRequest) -> HttpResponse:
    """List what is set up once and then left alone."""
    context = {"sections": settings_for(request)}
    return render_page(request, "shell/start/settings.html", context, title="Einstellungen")
