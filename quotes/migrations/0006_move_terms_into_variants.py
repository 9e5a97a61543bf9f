"""Give each stored offer its one variant, and let a won offer's value include its options.

This reads the stored JSON as release 1.0 wrote it, and so uses none of today's code.
"""

from collections import defaultdict
from decimal import ROUND_HALF_UP, Decimal
from itertools import islice

from django.db import migrations


def make_variants(apps, schema_editor):
    variant = apps.get_model("quotes", "OfferVariant")
    offers = apps.get_model("quotes", "Offer").objects
    rows = offers.values_list("pk", "version", "terms", "statement").iterator()
    while batch := list(islice(rows, 500)):
        variant.objects.bulk_create(
            variant(offer_id=pk, version_id=version, terms=terms, **_if_any(statement))
            for pk, version, terms, statement in batch
        )
    offers.filter(status="accepted").update(variant_taken=0)


def add_options_to_values(apps, schema_editor):
    offers = apps.get_model("quotes", "Offer").objects
    won = offers.filter(status="accepted").exclude(options_taken=[])
    for pk, statement, taken in list(won.values_list("pk", "statement", "options_taken")):
        options = [option for option in statement["options"] if option["key"] in taken]
        items = [item for part in (statement, *options) for item in part["items"]]
        offers.filter(pk=pk).update(
            once_gross=_gross([i for i in items if i["billing"] == "once"], statement["basis"]),
            yearly_gross=_gross([i for i in items if i["billing"] != "once"], statement["basis"]),
        )


def _if_any(statement):
    return {"statement": statement} if statement else {}


def _gross(items, basis):
    """VAT is taken once for each rate."""
    sums = defaultdict(Decimal)
    for item in items:
        percent = Decimal(item["vat_percent"] or 0) if basis == "net" else 0
        sums[percent] += Decimal(item["amount"] or 0)
    by_rate = [amount * (100 + percent) / 100 for percent, amount in sums.items()]
    return sum(each.quantize(Decimal("0.01"), ROUND_HALF_UP) for each in by_rate) if items else None


class Migration(migrations.Migration):
    dependencies = [("quotes", "0005_variants_attachments_and_follow_ups")]
    operations = [migrations.RunPython(make_variants), migrations.RunPython(add_options_to_values)]
