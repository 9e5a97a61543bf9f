"""A supplier's logo, for signed-in staff."""

from django.http import FileResponse, Http404, HttpRequest
from django.shortcuts import get_object_or_404

from pricing.common.pages import requires
from pricing.models import Supplier


@requires("pricing.view_supplier")
def logo(request: HttpRequest, name: str) -> FileResponse:
    """Answer at the address that the logo's field gives as its `url`."""
    supplier = get_object_or_404(Supplier.objects.filter(logo=f"logos/{name}")[:1])
    try:
        return FileResponse(supplier.logo.open())
    except FileNotFoundError as error:
        raise Http404 from error
