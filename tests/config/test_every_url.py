"""Walks each route of the URLconf as each role, and as nobody.

A new route is walked without being named here. If it takes parameters, or only some roles may use
it, the walk fails until `create_subjects` or `RESERVED` says so.
"""

import re
from copy import deepcopy
from fnmatch import fnmatch
from urllib.parse import urljoin

import pytest
from django.db import connection, transaction
from django.urls import URLResolver, get_resolver, resolve
from django.utils.regex_helper import normalize

from tests.config.subjects import create_subjects

SALES, PRICING, APPROVAL, READER, ADMIN = "Vertrieb", "Preispflege", "Freigabe", "Lesen", "Admin"
PUBLIC = {
    "health/",
    "login/",
    "login/passwort/%(uidb64)s/%(token)s/",
    "preise/%(code)s/",
    "preise/%(code)s/rechner/",
    "preise/%(code)s/ermittlung/%(on)s/",
}

# The first pattern that fits a view's name says who, besides administrators, may open it.
# All roles may open what is not listed.
RESERVED = {
    "admin:auth_* admin:accounts_* jobs:* accounts:overview accounts:reset accounts:unlink": [],
    "admin:pricing_supplier_add admin:pricing_vatclass_add": [],
    "admin:pricing_supplier_delete admin:pricing_vatclass_delete": [],
    "customers:number_patterns admin:customers_ownfield_add admin:customers_ownfield_delete": [],
    "admin:customers_*_add admin:customers_*_import_list admin:quotes_offer_add": [SALES],
    "admin:quotes_textblock_add admin:quotes_textblock_delete": [SALES],
    "admin:pricing_indexseries_add admin:pricing_indexseries_delete": [PRICING],
    "admin:pricing_indexseries_*import admin:pricing_tariff_add admin:*_import_file": [PRICING],
    "tariffs:publish rounds:approve* rises:approve": [APPROVAL],
    "customers:add* customers:edit* customers:delete*": [SALES],
    "contracts:*_layout rises:add rises:discard": [PRICING],
    "contracts:add* contracts:change contracts:amend contracts:delete": [SALES],
    "contracts:withdraw* contracts:cancel contracts:new_owner cancellations:*": [SALES],
    "exchange:import_* dossiers:merge": [SALES],
    "dossiers:erase dossiers:unblock dossiers:due documents:mail_server": [],
    "finish_moving_in": [],
    "offers:add offers:preview offers:edit offers:accept offers:decline offers:revise": [SALES],
    "offers:duplicate offers:discard offers:undo offers:follow_up": [SALES],
    "documents:resend admin:quotes_standingattachment_add admin:quotes_standingattachment_delete": [
        SALES,
        PRICING,
    ],
    "indices:fetch indices:takeover indices:withdraw indices:preview": [PRICING],
    "tariffs:add* tariffs:edit* tariffs:delete* tariffs:move_* tariffs:remove_*": [PRICING],
    "tariffs:import* tariffs:copy tariffs:raise tariffs:take_prices tariffs:paste": [PRICING],
    "rounds:calculate rounds:waive rounds:discard* sheets:file_round public:edit": [PRICING],
    "notices:start notices:resume notices:by_post notices:correct notices:mark*": [PRICING],
}
# Not even administrators: these have pages of their own, or never happen.
CLOSED = (
    "admin:customers_c*_delete admin:quotes_offer_delete admin:pricing_tariff_delete "
    "admin:quotes_document_add admin:quotes_document_delete admin:auth_user_delete "
    "admin:autocomplete admin:accounts_*_add admin:accounts_*_delete"
)
# What staff without a role may open.
PERSONAL = (
    "help settings admin:index admin:search admin:jsi18n admin:logout admin:password_change* "
    "tokens:* mfa_* account_* openid_* accounts:single_sign_on accounts:forgot_password "
    "accounts:link"
)

ENGLISH = re.compile(
    r"\b(?:the|this|you|your|with|and|not|select|search|add|change|delete|save|filters|"
    r"results?|items?|true|false|none|yes|cancel|required|choose|file|fields?)\b",
    re.IGNORECASE,
)
UNSEEN = re.compile(
    r"<(script|style|code|textarea)\b.*?</\1>|<span[^>]*material-symbols[^>]*>[^<]*|"
    r"""<(?:"[^"]*"|'[^']*'|[^>"'])*>""",
    re.DOTALL,
)


def routes(patterns, prefix=""):
    """Each route as a format string, such as `kunden/%(pk)s/`."""
    for pattern in patterns:
        route = prefix + normalize(pattern.pattern.regex.pattern)[0][0]
        if isinstance(pattern, URLResolver):
            yield from routes(pattern.url_patterns, route)
        elif route != "%(url)s" and not route.endswith("%(object_id)s/"):  # the admin's redirects
            yield route


@pytest.fixture
def urls(user_with):
    subjects = create_subjects(user_with(SALES, READER))
    return {
        route: "/" + route % subjects[max(filter(route.startswith, subjects), key=len)]
        for route in routes(get_resolver().url_patterns)
        if not route.startswith("api/")  # it takes tokens, and has a walk of its own
    }


def fits(name, patterns):
    return any(fnmatch(name, pattern) for pattern in patterns.split())


def may_open(role, url):
    name = "admin:index" if url == "/" else resolve(url).view_name
    if role is None or fits(name, CLOSED):
        return fits(name, PERSONAL)
    allowed = next((roles for names, roles in RESERVED.items() if fits(name, names)), [role])
    return role in [*allowed, ADMIN]


def visit(client, method, url):
    """The last response, and the statements that wrote something. Nothing is kept."""
    writes, cookies = [], deepcopy(client.cookies)

    def note(execute, sql, parameters, many, context):
        result = execute(sql, parameters, many, context)
        altered = sql.startswith(("UPDATE", "DELETE")) and context["cursor"].rowcount
        if (altered or sql.startswith("INSERT")) and not re.search("django_session|axes_", sql):
            writes.append(sql)
        return result

    with transaction.atomic(), connection.execute_wrapper(note):
        response = getattr(client, method)(url)
        while response.status_code in (301, 302):
            response = follow(client, response, has_news=bool(writes or response.cookies))
        response.getvalue()
        transaction.set_rollback(True)
    client.cookies = cookies
    return response, writes


def follow(client, redirect, *, has_news):
    """Many routes only lead on to the same page, which is then drawn once for each client."""
    target = urljoin(redirect.request["PATH_INFO"], redirect.url)
    if has_news:
        return client.get(target)
    drawn, page = vars(client).setdefault("drawn", {}), re.sub(r"#.*|\?next=.*", "", target)
    if page not in drawn:
        drawn[page] = client.get(target)
    return drawn[page]


def test_without_signing_in_only_the_public_pages_open(unprinted, client, urls):
    assert len(urls) > 150
    opened = {
        route
        for route, url in urls.items()
        for method in ("get", "post")
        if visit(client, method, url)[0].request["PATH_INFO"] != "/login/"
    }
    assert opened | {"login/"} == PUBLIC


@pytest.mark.parametrize("role", [None, READER, SALES, PRICING, APPROVAL, ADMIN])
def test_each_role_opens_its_pages_in_german_and_no_others(
    unprinted, monkeypatch, client_as, urls, role
):
    if role == ADMIN:  # who may open every PDF
        monkeypatch.undo()
    client = client_as(role) if role else client_as()
    client.raise_request_exception = False
    faults = [
        f"{url}: {fault}"
        for route, url in urls.items()
        if route not in PUBLIC
        for fault in (if_allowed if may_open(role, url) else if_forbidden)(client, url, role)
    ]
    assert not faults, "\n".join(faults)


def if_allowed(client, url, role):
    page, _ = visit(client, "get", url)
    # 405: the route takes only POST. 422: a refusal in plain German.
    if page.status_code not in (200, 405, 422):
        yield f"GET gives {page.status_code}"
    if not page["Content-Type"].startswith("text/html"):
        return
    if english := ENGLISH.findall(UNSEEN.sub(" ", page.text)):
        yield f"shows {english}"
    if role in (READER, ADMIN):
        answer, writes = visit(client, "post", url)
        if answer.status_code >= 500 or (role == READER and writes):
            yield f"an empty POST gives {answer.status_code} and writes {writes[:1]}"


def if_forbidden(client, url, role):
    for method in ("get", "post"):
        answer, writes = visit(client, method, url)
        if answer.status_code not in (403, 404, 405) or writes:
            yield f"{method} gives {role} {answer.status_code} and writes {writes[:1]}"
