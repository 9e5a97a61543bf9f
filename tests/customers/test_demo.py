from customers.contracts.presentation import timeline_entries
from customers.contracts.timelines import Timelines
from customers.demo import load_demo_customers
from customers.models import Contract, Customer
from pricing.examples.loading import load_examples
from tests.examples import TODAY


def test_the_demo_is_fictitious_fully_priced_and_safe_to_repeat(db):
    load_examples(today=TODAY)
    load_demo_customers()
    Customer.objects.filter(number="M-1001").update(city="Anderswo")
    load_demo_customers()
    assert (Customer.objects.count(), Contract.objects.count()) == (40, 41)
    assert Customer.objects.get(number="M-1001").city == "Anderswo"
    assert not Customer.objects.exclude(email="").exclude(email__endswith="@example.org").exists()
    for contract in Contract.objects.filter(number__gte="MV-2036"):
        record = Timelines().record_of(contract)
        latest = timeline_entries(record, record.days)[-1]
        assert latest.cost.yearly.gross > 0
        assert not latest.cost.on_request
