from typing import Any

from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.views.decorators.http import require_POST

from config.models import JobRecord
from config.navigation import settings_for
from config.start.agenda import task_lists
from config.start.first_steps import first_steps, has_published_prices, put_first_steps_away
from pricing.common.pages import StaffRequest, render_page, requires
from pricing.suppliers.firm import firm_of


@requires()
def start(request: StaffRequest) -> HttpResponse:
    steps = _steps_context(request)
    if not has_published_prices():
        return render_page(request, "shell/start/first_steps.html", steps, title="Übersicht")
    found = list(task_lists(user=request.user, now=timezone.now()))
    failed_jobs = JobRecord.objects.filter(outcome="failed")
    has_failed_job = request.user.has_perm("config.view_jobrecord") and failed_jobs.exists()
    agenda = {"task_lists": found, "has_failed_job": has_failed_job, **steps}
    return render_page(request, "shell/start/start.html", agenda, title="Übersicht")


@requires("pricing.change_supplier")
@require_POST
def finish_moving_in(request: StaffRequest) -> HttpResponse:
    put_first_steps_away()
    return redirect("admin:index")


@requires()
def help_page(request: StaffRequest) -> HttpResponse:
    return render_page(request, "shell/start/help.html", title="Hilfe")


@requires()
def settings_page(request: StaffRequest) -> HttpResponse:
    """List what is set up once and then left alone."""
    context = {"sections": settings_for(request)}
    return render_page(request, "shell/start/settings.html", context, title="Einstellungen")


def _steps_context(request: StaffRequest) -> dict[str, Any]:
    steps = first_steps(firm_of(request), today=timezone.localdate())
    return {
        "steps": [(step, request.user.has_perm(step.permission)) for step in steps],
        "next_step": next((step for step in steps if not step.is_done), None),
    }
