"""Give each base and discount the day that its state had for all of them. No price changes.

This reads the stored JSON as the releases wrote it, and so uses none of today's code.
"""

from django.db import migrations
from django.db.models import F, Q

HAS_TERMS = ~Q(base_prices={}) | ~Q(base_values={}) | ~Q(discounts=[])


def _dated(fields, starts_on):
    """`fields` are those of a state or a frozen `OwnTerms`. Its days may be dates or text."""
    since, last_day = str(fields.get("bases_since") or starts_on), fields.get("discounts_end_on")
    days = {"since": min(str(starts_on), str(last_day or starts_on)), "ends_on": last_day and str(last_day)}
    return {
        "base_prices": {k: {"price": v, "since": since} for k, v in fields["base_prices"].items()},
        "base_values": {k: {"value": v, "since": since} for k, v in fields["base_values"].items()},
        "discounts": [discount | days for discount in fields["discounts"]],
    }


def date_terms(apps, schema_editor):
    for name in ("ContractState", "HistoricalContractState"):
        rows = apps.get_model("customers", name).objects
        changed = list(rows.filter(HAS_TERMS))
        for state in changed:
            vars(state).update(_dated(vars(state), state.starts_on))
        rows.bulk_update(changed, ["base_prices", "base_values", "discounts"], batch_size=200)
        rows.update(counts_from=F("bases_since"))


def keep_days_that_say_something(apps, schema_editor):
    """A state that goes on as the one before it, or counts from the start, needs none."""
    last = {}  # each contract's version and day so far
    for state in apps.get_model("customers", "InheritedState").objects.order_by("starts_on"):
        own = state.own_prices
        day = own.get("bases_since") or str(state.starts_on)
        goes_on = last.get(state.contract_id) == (state.version_id, day)
        last[state.contract_id] = (state.version_id, day)
        state.own_prices = {"agreed_prices": own["agreed_prices"], **_dated(own, state.starts_on)}
        state.counts_from = None if goes_on else day
        state.save()
    states, needless = apps.get_model("customers", "ContractState").objects, []
    columns = ("pk", "contract", "contract__starts_on", "version", "bases_since")
    for pk, contract, began_on, version, day in states.order_by("starts_on").values_list(*columns):
        if last.get(contract, (version, str(began_on))) == (version, str(day)):
            needless.append(pk)
        last[contract] = (version, str(day))
    for at in range(0, len(needless), 500):
        states.filter(pk__in=needless[at : at + 500]).update(counts_from=None)


def date_shelved_terms(apps, schema_editor):
    states = apps.get_model("customers", "ContractState").objects
    for termination in apps.get_model("customers", "Termination").objects.exclude(shelved_states=[]):
        latest = states.get(contract=termination.contract_id, ends_on=None)
        last = (latest.version_id, str(latest.bases_since))
        for fields in (record["fields"] for record in termination.shelved_states):
            fields.update(_dated(fields, fields["starts_on"]))
            fields.pop("discounts_end_on")
            this = (fields["version"], fields.pop("bases_since"))
            fields["counts_from"], last = None if this == last else this[1], this
        termination.save()


class Migration(migrations.Migration):
    dependencies = [
        ("customers", "0008_facts_of_moves"),
        ("quotes", "0010_link_replaced_notices"),  # its predecessors write the older shape
    ]
    operations = [
        migrations.RunPython(step)
        for step in (date_terms, keep_days_that_say_something, date_shelved_terms)
    ]
