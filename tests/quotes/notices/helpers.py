import json
import time
from datetime import date
from io import StringIO

from django.core.management import call_command
from django_tasks_db.models import DBTaskResult

from customers.contracts.operations import create_contract
from pricing import catalogue
from pricing.engine.answers import example_answers
from quotes.notices.letters import Mailing, addressees
from quotes.notices.runs import start_run
from quotes.notices.stencils import print_letter
from tests.customers.builders import create_customer

DATED = date(2026, 12, 21)


def customer(**details):
    usual = {
        "salutation": "frau",
        "first_name": "Erika",
        "last_name": "Mustermann",
        "street": "Musterweg 1",
        "postcode": "12345",
        "city": "Musterstadt",
    }
    return create_customer(**usual | details)


def mail_customer(email):
    return customer(email=email, delivery="email")


def contract_on(version, of=None, inputs=None, **terms):
    """By default 15 kW and 27.000 kWh, from the day the version starts."""
    return create_contract(
        customer=of or customer(),
        version=version,
        inputs=example_answers(catalogue.definition(version)) | (inputs or {}),
        **{"starts_on": version.starts_on} | terms,
    )


def composed(contract, occasion, mailing=None):
    mailing, addressee = mailing or Mailing(occasion, dated=DATED), addressees().get(pk=contract.pk)
    return mailing.compose(addressee, occasion.letter_in(mailing.timelines.record_of(addressee)))


def letter_to(contract, occasion):
    mailing = Mailing(occasion, dated=DATED)
    return print_letter(mailing.html(composed(contract, occasion, mailing)), mailing.letterhead)


def notify(*arguments, tariff="netz"):
    """Runs the command for a day, or with "--all"."""
    if isinstance(arguments[0], date):
        arguments = ("--date", *map(str, arguments))
    return command("notify", tariff, *arguments)["notices"]


def command(*arguments):
    call_command(*arguments, "--json", stdout=(out := StringIO()), stderr=StringIO())
    return json.loads(out.getvalue())


def figures(notices):
    return [(n["contract"], n["old_gross"], n["new_gross"], n["instalment"]) for n in notices]


def work_off(most=1000):
    """Does the queued tasks in this process, as a worker would."""
    for _ in range(most):
        if not (queued := DBTaskResult.objects.ready().first()):
            return
        queued.claim("test")
        queued.set_successful(queued.task.call(*queued.args_kwargs["args"]))


def started_run(occasion):
    return start_run(occasion=occasion, today=DATED, by=None)


def finished_run(occasion):
    run = started_run(occasion)
    work_off()
    run.refresh_from_db()
    assert run.finished_at
    return run


def wait_for(condition, patience=180):
    deadline = time.monotonic() + patience
    while not (outcome := condition()):
        assert time.monotonic() < deadline, "It never came to pass."
        time.sleep(0.2)
    return outcome
