"""Give the contracts of release 1.0 what their notices proposed and their offers promised.

This reads the stored JSON as that release wrote it, and so uses none of today's code.
"""

from decimal import Decimal

from django.db import migrations


def date_notices(apps, schema_editor):
    for run in apps.get_model("quotes", "NoticeRun").objects.all():
        run.notices.update(effective_on=run.effective_on)


def record_proposals(apps, schema_editor):
    issued = apps.get_model("quotes", "Notice").objects.exclude(document=None)
    told = issued.order_by("document_id").values_list("contract", "effective_on", "document__data")
    latest = {
        (contract, day): data["costs"]["instalment"]["new"]
        for contract, day, data in told.iterator()
    }
    model = apps.get_model("customers", "ProposedInstalment")
    model.objects.bulk_create(
        (
            model(contract_id=contract, starts_on=day, amount=Decimal(amount))
            for (contract, day), amount in latest.items()
        ),
        batch_size=500,
    )


def complete_contracts(apps, schema_editor):
    history = apps.get_model("customers", "HistoricalContractState").objects
    for offer in apps.get_model("quotes", "Offer").objects.exclude(contract=None).iterator():
        accepted = history.filter(contract_id=offer.contract_id).order_by("history_id").first()
        if accepted is None:
            continue
        free_lines = _free_lines(offer)
        discounts = _discounts(offer, free_lines)
        zone_prices = _zone_prices(offer, accepted.base_prices)
        for state in offer.contract.states.order_by("starts_on"):
            # Whoever entered a base price since may have made up for what was lost.
            if state.base_prices and state.base_prices != accepted.base_prices:
                break
            state.free_lines, state.discounts = list(free_lines.values()), discounts
            if state.base_prices and state.version_id == offer.version_id:
                since = state.bases_since.isoformat()
                state.agreed_prices = {
                    key: {"price": price, "since": since} for key, price in zone_prices.items()
                }
                state.base_prices = {
                    key: price for key, price in state.base_prices.items() if key not in zone_prices
                }
            state.save()


def _recurring_extras(offer):
    extras = enumerate(offer.terms.get("extras", []))
    return {f"+{at}": extra for at, extra in extras if extra["billing"] != "once"}


def _free_lines(offer):
    names = ("label", "price", "quantity", "unit", "billing", "vat_class")
    return {
        key: {name: extra[name] for name in names} | {"stated": offer.statement["basis"]}
        for key, extra in _recurring_extras(offer).items()
        if extra["kind"] == "free" or (extra["kind"] == "option" and key in offer.options_taken)
    }


def _discounts(offer, free_lines):
    """A discount did not apply to options. Where one alters its base, it keeps its amount."""
    statement = offer.statement
    taken = (option for option in statement["options"] if option["key"] in offer.options_taken)
    added = [item for option in taken for item in option["items"] if item["billing"] != "once"]
    firm = {item["component"] for item in statement["items"]} - {""}
    keeps_amount = any(item["component"] in firm for item in added)
    spared = [item["component"] or f"+{free_lines[item['key']]['label']}" for item in added]
    discounts = []
    for key, extra in _recurring_extras(offer).items():
        if extra["kind"] != "discount":
            continue
        parts = (item for item in statement["items"] if item["key"].startswith(f"{key}."))
        amount = -sum(Decimal(item["amount"]) for item in parts)
        discounts.append(
            {
                "reason": extra["label"],
                "size": str(amount) if keeps_amount else extra["price"],
                "is_percent": extra["unit"] == "%" and not keeps_amount,
                "stated": statement["basis"],
                "billing": extra["billing"],
                "spares": [] if keeps_amount else list(dict.fromkeys(spared)),
            }
        )
    return discounts


def _zone_prices(offer, base_prices):
    """An amount quoted for all zones was stored as the top zone's price. It is that of each."""
    prices = {}
    quoted = offer.terms.get("quoted", {})
    for component in offer.version.components.filter(table="graduated", code__in=quoted):
        keys = [f"{component.code}.{number + 1}" for number in range(component.rows.count())]
        for position, key in enumerate(keys):
            if key in base_prices:
                prices |= dict.fromkeys(keys[: position + 1], base_prices[key])
    return prices


class Migration(migrations.Migration):
    dependencies = [
        ("customers", "0003_date_instalments_and_changes"),
        ("quotes", "0002_contract_timelines"),
    ]
    operations = [
        migrations.RunPython(step, migrations.RunPython.noop)
        for step in (date_notices, record_proposals, complete_contracts)
    ]
