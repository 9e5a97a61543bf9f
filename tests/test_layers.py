"""No app reaches into a higher one in the ways that import-linter cannot see."""

import ast
import re
from pathlib import Path

import pytest
from django.apps import apps
from django.template.backends.django import get_installed_libraries
from django.urls import get_resolver

from pricing.common.panels import all_panels

ROOT = Path(__file__).parents[1]
APPS = ["pricing", "customers", "quotes", "config"]  # the lowest first


def app_of(module):
    return module.partition(".")[0]


def templates_of(app):
    found = set((ROOT / "templates" / app).rglob("*.html"))
    if app == "pricing":  # the shell lies below all apps; only the start page belongs to config
        shell = ROOT / "templates/shell"
        found |= set(shell.rglob("*.html")) - set((shell / "start").iterdir())
    return sorted(found)


def modules_of(app):
    # The engine knows neither models nor pages.
    paths = (ROOT / app).rglob("*.py")
    return sorted(path for path in paths if not {"migrations", "engine"} & set(path.parts))


class Above:
    """The names under which the apps above `app` can be reached without an import."""

    def __init__(self, app):
        higher = APPS[APPS.index(app) + 1 :]
        self.relations = {
            relation.name
            for lower in APPS[: APPS.index(app) + 1]
            for model in apps.get_app_config(lower).get_models()
            for relation in model._meta.related_objects
            if relation.related_model._meta.app_label in higher
        }
        libraries = [
            name for name, module in get_installed_libraries().items() if app_of(module) in higher
        ]
        namespaces = [
            name
            for name, (_, resolver) in get_resolver().namespace_dict.items()
            if app_of(getattr(resolver.urlconf_name, "__name__", "")) in higher
        ]
        self.names = re.compile(
            rf"\b(?:{'|'.join(namespaces)}):[a-z]\w*"  # a route
            rf"|\b(?:admin:|perms\.)(?:{'|'.join(higher)})"
            rf"|\b(?:{'|'.join(higher)})/[\w/]+\.html"
            rf"|load [\w ]*\b(?:{'|'.join(libraries)})\b"
        )

    def in_template(self, source):
        code = " ".join(re.findall(r"{[{%].*?[}%]}", source))
        attributes = set(re.findall(r"\.(\w+)", code))
        return {*self.names.findall(code), *attributes & self.relations}

    def in_python(self, source):
        found = set()
        for node in ast.walk(ast.parse(source)):
            match node:
                case ast.Attribute(attr=name) | ast.keyword(arg=str(name)):
                    found |= set(name.split("__")) & self.relations
                case ast.Constant(value=str(text)):
                    found |= {*self.names.findall(text), *set(text.split("__")) & self.relations}
        return found


@pytest.mark.parametrize("app", ["pricing", "customers"])
def test_nothing_reaches_into_a_higher_app(app):
    above = Above(app)
    found = {path: above.in_template(path.read_text("utf-8")) for path in templates_of(app)}
    found |= {path: above.in_python(path.read_text("utf-8")) for path in modules_of(app)}
    assert {path: names for path, names in found.items() if names} == {}, "Register a panel."


@pytest.mark.parametrize(
    "source",
    [
        "{% load static offers %}",
        "{{ contract.offer }}",
        "{% url 'sheets:version' 1 %}",
        "{% url 'admin:quotes_offer_changelist' %}",
        "{% if perms.quotes.view_offer %}",
        '{% include "quotes/offers/_tabs.html" %}',
    ],
)
def test_a_template_that_reaches_up_is_noticed(source):
    assert Above("customers").in_template(source)


@pytest.mark.parametrize(
    "source",
    [
        "versions.filter(contract_states__ends_on=None)",
        "supplier.offers.all()",
        "versions.prefetch_related('notice_runs')",
        "reverse('documents:letterhead')",
    ],
)
def test_python_that_reaches_up_is_noticed(source):
    assert Above("pricing").in_python(source)


def test_each_panel_has_a_place_and_each_place_a_panel():
    paths = [path for app in APPS for path in (*templates_of(app), *modules_of(app))]
    sources = "".join(path.read_text("utf-8") for path in paths)
    places = set(re.findall(r'(?:{% panels |render_panels\()"([\w.]+)"', sources))
    assert places == {panel.place for panel in all_panels()}
