import json
from datetime import date, datetime
from io import BytesIO, StringIO
from zipfile import ZipFile

import pytest
from django.core.management import call_command
from django.utils import timezone

from customers.contracts.endings.owners import change_owner
from customers.exchange.importers import CustomerImporter
from customers.models import Customer
from customers.operations import delete_customer
from customers.search import search_customers
from pricing.common.imports.operations import stage_import
from pricing.common.uploads import CheckedUpload
from pricing.engine.errors import Refusal
from quotes.dossiers.erasure import erase_customer
from quotes.dossiers.export import export_customer
from quotes.dossiers.holdings import HOLDINGS
from quotes.dossiers.merging import merge_customers
from quotes.dossiers.retention import due_customers, holds_on
from quotes.models import Document, NoticeRun, OfferNumberRange
from tests.customers.netz import gross, load_netz
from tests.quotes.dossiers.traces import places_with
from tests.quotes.notices.helpers import contract_on, customer

LONG_AFTER = date(2100, 1, 1)


def command(*arguments):
    call_command(*map(str, arguments), "--json", stdout=(out := StringIO()))
    return json.loads(out.getvalue())


def test_all_is_exported_and_then_no_table_and_no_file_has_a_trace(
    customer_with_everything, client_as, django_capture_on_commit_callbacks
):
    twin = customer_with_everything("xaverzwei", notified=False)
    gone = merge_customers(kept=customer_with_everything("xaver"), duplicate=twin, by=None)
    other = customer_with_everything("yvonne", notified=False)
    listed = b"Name;Strasse;PLZ;Ort\nXaverneu;Weg 1;12345;Ort"
    stage_import(importer=CustomerImporter(), content=listed, origin="xaver.csv")
    CheckedUpload("Brief.eml", b"Hallo Xaver").park()

    exported = command("export_customer", gone.number)
    assert [holding.key for holding in HOLDINGS if not exported[holding.key]] == []
    assert all(exported["history"].values())
    assert (len(exported["admin_log"]), exported["customer"]["last_name"]) == (2, "xavername")
    assert "yvonne" not in str(exported)
    assert "Vorbesitzer" not in str(exported)
    archive = ZipFile(BytesIO(client_as("Lesen").get(f"/kunden/{gone.pk}/auskunft/").content))
    assert archive.read(exported["notes"][0]["file"]) == b"Scan xaverzwei"
    assert all(archive.read(each["path"]).startswith(b"%PDF") for each in exported["documents"])

    assert places_with("xaver") >= {
        *("customers_customer", "customers_historicalcustomer", "customers_searchword"),
        *("customers_historicalcontract", "quotes_historicaloffer", "quotes_delivery"),
        *(
            "django_admin_log",
            "pricing_stagedimport",
            "documents/",
            "notes/",
            "parked/",
            "imports/",
            "attachments/",
        ),
    }
    others_data = export_customer(customer=other)
    hashes = list(Document.objects.values_list("pk", "sha256"))
    with django_capture_on_commit_callbacks(execute=True):
        assert erase_customer(customer=gone, today=LONG_AFTER) == []

    assert places_with("xaver") == set()
    assert export_customer(customer=other) == others_data
    assert list(Document.objects.values_list("pk", "sha256")) == hashes
    assert Document.objects.filter(title="Angebot A-2022-0001", customer=None).exists()
    assert OfferNumberRange.objects.get().last == 3
    assert command("verify")["problems"] == []
    assert client_as("Lesen").get(NoticeRun.objects.get().get_absolute_url()).status_code == 200


def test_an_erased_number_is_not_given_again(db):
    erase_customer(customer=customer(number="K-10001"), today=LONG_AFTER)
    assert customer().number == "K-10002"
    with pytest.raises(Refusal, match="nicht neu vergeben"):
        customer(number="K-10001")


def test_a_deleted_customer_is_erased_from_the_history(db):
    delete_customer(customer=customer(number="7", last_name="Xaver"))
    assert places_with("xaver") == {"customers_historicalcustomer"}
    assert command("erase_customer", "7")["outcome"] == "erased"
    assert places_with("xaver") == set()


def test_the_next_owners_prices_outlive_the_earlier_owner(db):
    sold = contract_on(load_netz(from_start=True)[0], starts_on=date(2023, 6, 1))
    day = date(2023, 9, 1)
    bought = change_owner(contract=sold, new_owner=customer(last_name="Neu"), on=day, today=day)
    assert erase_customer(customer=sold.customer, today=date(2032, 1, 1)) == []
    assert gross(bought, "2024-01-01") == ["3189.91"]  # 121 × (0,3 + 0,7 × 150/130) = 134,03


def test_a_running_contract_blocks_the_customer_instead(version, client_as):
    contract = contract_on(version, customer(number="7"))
    assert command("erase_customer", "7", "--dry-run")["outcome"] == "blocked"
    assert not Customer.objects.get().is_blocked
    assert command("erase_customer", "7")["holds"] == [
        {"reason": "Der Vertrag V-10001 läuft noch.", "until": None}
    ]
    with pytest.raises(Refusal, match="gesperrt"):
        contract_on(version, Customer.objects.get())
    assert not search_customers("Mustermann")
    client = client_as("Admin")
    assert "Mustermann" not in client.get("/customers/customer/").text
    assert "Gesperrt seit dem" in client.get(contract.customer.get_absolute_url()).text
    client.post(f"/kunden/{contract.customer_id}/entsperren/")
    assert not Customer.objects.get().is_blocked


def test_periods_count_from_the_end_of_their_year(version):
    former = contract_on(version, ends_on=date(2022, 1, 31)).customer
    written_to, never_served = customer(), customer()
    Document.objects.create(
        kind="offer",
        supplier=version.tariff.supplier,
        customer=written_to,
        issued_at=timezone.make_aware(datetime(2023, 1, 1, 0, 30)),  # still 2022 in UTC
        size=1,
        data={},
    )
    ends = [holds_on(each, today=date(2024, 1, 1))[0].until for each in (former, written_to)]
    assert ends == [date(2030, 12, 31), date(2029, 12, 31)]
    assert holds_on(never_served, today=date(2024, 1, 1)) == []
    assert list(due_customers(today=date(2029, 12, 31))) == []
    assert list(due_customers(today=date(2030, 12, 31))) == [written_to]
    assert set(due_customers(today=date(2031, 1, 1))) == {former, written_to}


def test_the_page_does_not_erase_where_it_offered_to_block(version, client_as):
    contract, client = contract_on(version), client_as("Admin")
    url = f"/kunden/{contract.customer_id}/daten-loeschen/"
    seen = client.get(url).context["seen"]
    contract.delete()
    assert "Inzwischen hat sich" in client.post(url, {"seen": seen}).text
    assert client_as("Vertrieb").post(url).status_code == 403
    client.post(url, {"seen": client.get(url).context["seen"]})
    assert not Customer.objects.exists()
