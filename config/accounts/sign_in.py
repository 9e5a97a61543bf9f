"""The login page."""

from typing import Any

from allauth.account.internal.flows.login import perform_password_login
from allauth.account.internal.stagekit import clear_login
from allauth.account.models import Login
from django.contrib.admin.forms import AdminAuthenticationForm
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.models import User
from django.contrib.auth.views import LoginView
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect

from config.accounts.first_admin import create_first_admin
from config.accounts.pages import InShell
from config.accounts.password_reset import reset_is_possible
from config.accounts.single_sign_on.provider import configured_provider


class PasswordSignInView(InShell, LoginView):
    """This view checks the password and hands over to allauth, which asks for the second factor."""

    template_name = "accounts/sign_in.html"
    form_class = AdminAuthenticationForm
    title = "Anmelden"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        offers = {"provider": configured_provider(), "may_reset": reset_is_possible()}
        return super().get_context_data(**kwargs) | offers

    def form_valid(self, form: Any) -> HttpResponse:
        clear_login(self.request)  # of an earlier attempt that stopped at the code
        login = Login(user=form.get_user(), redirect_url=self.get_success_url())
        return perform_password_login(self.request, {}, login)


@login_not_required
def sign_in(request: HttpRequest) -> HttpResponseBase:
    """Show the login page, or, while nobody could use it, the form for the first account."""
    if not User.objects.exists():
        return create_first_admin(request)
    if request.method == "GET" and request.user.is_staff:
        return redirect("admin:index")
    return PasswordSignInView.as_view()(request)
