import pytest
from django import forms
from django.shortcuts import redirect
from django.urls import include, path

from pricing.common.pages import requires
from pricing.common.refusals import refusal_as_error, refusal_as_message
from pricing.engine.errors import Refusal


@requires("pricing.view_supplier")
def uncaught(request):
    raise Refusal("<b>Zu 100 %</b> abgelehnt.")


@requires("pricing.view_supplier")
def caught(request):
    with refusal_as_message(request):
        uncaught(request)
    return redirect("admin:index")


urlpatterns = [
    path("uncaught/", uncaught),
    path("caught/", caught),
    path("", include("config.urls")),
]
pytestmark = pytest.mark.urls(__name__)
ESCAPED = "&lt;b&gt;Zu 100 %&lt;/b&gt; abgelehnt."


def test_uncaught_refusal_is_a_page_or_plain_text_for_htmx(client_as):
    page = client_as("Lesen").get("/uncaught/")
    assert page.status_code == 422
    assert ESCAPED in page.text

    fragment = client_as("Lesen").get("/uncaught/", headers={"HX-Request": "true"})
    assert fragment["Content-Type"] == "text/plain; charset=utf-8"
    assert fragment.text == "<b>Zu 100 %</b> abgelehnt."


def test_caught_refusal_shows_on_the_next_page(client_as):
    assert ESCAPED in client_as("Lesen").get("/caught/", follow=True).text


def test_refusal_stands_beside_its_field():
    class Form(forms.Form):
        name = forms.CharField()

    form = Form({"name": "Anna"})
    with refusal_as_error(form, "name"):
        raise Refusal("<b>Zu 100 %</b> abgelehnt.")
    assert ESCAPED in form["name"].as_field_group()
    assert 'value="Anna"' in form["name"].as_field_group()
