"""The staff's page for a tariff's public page, and its export."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone

from pricing.common.downloads import file_response
from pricing.common.pages import StaffRequest, render_page, requires
from pricing.common.refusals import refusal_as_error
from pricing.models import Tariff
from quotes.public.facts import facts_of, save_public_page
from quotes.public.forms import PublicPageForm
from quotes.public.static_site import static_files, zipped


@requires("pricing.change_tariff")
def edit(request: StaffRequest, pk: int) -> HttpResponse:
    """Switch the page on, and enter what it says beside the prices."""
    tariff = get_object_or_404(Tariff, pk=pk)
    initial = {"is_public": tariff.is_public}
    form = PublicPageForm(request.POST or None, instance=facts_of(tariff), initial=initial)
    if form.is_valid():
        with refusal_as_error(form):
            save_public_page(facts=form.instance, is_public=form.cleaned_data["is_public"])
            messages.success(request, "Die Preisseite ist gespeichert.")
            return redirect(tariff)
    context = {"form": form, "tariff": tariff}
    return render_page(request, "quotes/public/edit.html", context, title="Öffentliche Preisseite")


@requires("pricing.view_tariff")
def export(request: StaffRequest, pk: int) -> HttpResponse:
    """Send the page as files for any web server."""
    tariff = get_object_or_404(Tariff, pk=pk)
    archive = zipped(static_files(tariff, today=timezone.localdate()))
    return file_response(archive, title=f"Preisseite {tariff}", extension="zip")
