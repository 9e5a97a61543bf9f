"""Give the states of release 1.0 the day of their instalment, and mark those with new terms."""

from django.db import migrations
from django.db.models import F

PRICE_TERMS = ("version_id", "base_prices", "base_values", "bases_since")


def date_states(apps, schema_editor):
    states = apps.get_model("customers", "ContractState").objects
    states.filter(instalment__isnull=False).update(instalment_for=F("starts_on"))

    changed = states.filter(contract__in=states.exclude(ends_on=None).values("contract"))
    previous, later = None, []
    for state in changed.order_by("contract_id", "starts_on").iterator():
        if previous and previous.contract_id == state.contract_id:
            # An instalment that a change merely carried along was not entered for that day.
            is_carried = state.instalment == previous.instalment
            state.instalment_for = previous.instalment_for if is_carried else state.starts_on
            state.changes_prices = any(
                getattr(state, name) != getattr(previous, name) for name in PRICE_TERMS
            )
            later.append(state)
        previous = state
    states.bulk_update(later, ["instalment_for", "changes_prices"], batch_size=500)


class Migration(migrations.Migration):
    dependencies = [("customers", "0002_contract_timelines")]
    operations = [migrations.RunPython(date_states, migrations.RunPython.noop)]
