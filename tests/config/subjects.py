"""One of everything that a URL can name."""

from datetime import date
from decimal import Decimal
from io import BytesIO

from django.contrib.auth.models import Group
from django.core.files.base import ContentFile
from django.utils import timezone
from PIL import Image

from config.accounts.models import AccountEvent
from customers.contracts.endings.terminating import cancel_contract
from customers.contracts.operations import create_contract
from customers.models import BillingLayout, Contact, OwnField, PriceRise
from customers.notes.operations import add_note
from customers.rises.operations import propose_rise
from pricing.common.imports.operations import stage_import
from pricing.indices.importer import IndexImporter
from pricing.models import Factor, StagedImport, Symbol, Takeover, Tariff
from pricing.tariffs.operations import copy_version
from quotes.documents.mail import prepare_delivery
from quotes.documents.store import read_pdf
from quotes.models import StandingAttachment, TextBlock
from quotes.notices.occasions import Occasion
from quotes.notices.runs import advance_run, start_run
from quotes.offers.attachments.uploads import receive_upload
from quotes.offers.drafts import Draft, create_draft
from quotes.offers.issuing import issue_offer
from quotes.offers.terms import Terms
from tests.customers.builders import create_customer
from tests.examples import TODAY, load_example

HEAT = {"preisblatt": "1", "leistung_kw": "15", "zaehler_qn": "1,5", "verbrauch_kwh": "27000"}


def create_subjects(clerk):
    """URL parameters, by the beginning of the routes that take them."""
    version = load_example("herten")
    tariff, supplier, price_round = version.tariff, version.tariff.supplier, version.rounds.last()
    Tariff.objects.update(is_public=True)
    Image.new("RGB", (30, 10)).save(logo := BytesIO(), "PNG")
    supplier.logo.save("logo.png", ContentFile(logo.getvalue()))

    customer = create_customer(last_name="Mustermann", street="Weg 1", postcode="12345", city="Ort")
    contract = create_contract(
        customer=customer, version=version, starts_on=version.starts_on, inputs=HEAT
    )
    day = price_round.effective_on
    draft = Draft(customer=customer, tariff=tariff, priced_on=day, terms=Terms(inputs=HEAT))
    offer = issue_offer(offer=create_draft(draft=draft, by=clerk), by=clerk, today=TODAY)
    delivery = prepare_delivery(
        document=offer.document, recipient="max@example.org", subject="Angebot", body="Anbei"
    )
    delivery.save()
    run = start_run(occasion=Occasion.of_round(price_round), today=TODAY, by=clerk)
    for _ in range(2):
        advance_run.call(run.pk)

    copy = copy_version(source=version, starts_on=date(2030, 1, 1))[0]
    solar = load_example("solar")
    rise = PriceRise(source=solar, percent=Decimal(3), reason="Löhne", made_by=clerk)
    propose_rise(rise=rise, on=date(2030, 1, 1), components=solar.components.all(), step=None)
    symbol = Symbol.objects.filter(clause__version=copy, series__isnull=False).first()
    takeover = Takeover.objects.create(
        symbol=symbol, series=symbol.series, starts_on=date(2031, 1, 1), old_value=1, new_value=2
    )
    pdf = read_pdf(offer.document)
    attachment = StandingAttachment.objects.create(
        supplier=supplier, title="AGB", file=ContentFile(pdf, name="agb.pdf")
    )
    by_key = {
        "quotes/standingattachment": attachment,
        "angebote/anlagen": attachment,
        "auth/user": clerk,
        "anmeldung": clerk,
        "accounts/accountevent": AccountEvent.objects.first(),
        "kunden/ansprechpersonen": Contact.objects.create(customer=customer, last_name="Probe"),
        "kunden/notizen": add_note(
            subject=contract, by=None, file=ContentFile(logo.getvalue(), name="Foto.png")
        ),
        "kunden/notizen/vertrag": contract,
        "vertraege/enden": cancel_contract(
            contract=contract, received_on=TODAY, ends_on=date(2040, 12, 31)
        ),
        "kunden/import": StagedImport.objects.create(kind="customers", origin="A", error="Leer"),
        "vertraege/import": StagedImport.objects.create(kind="contracts", origin="A", error="Leer"),
        "auth/group": Group.objects.create(name="Eigene"),
        "pricing/supplier": supplier,
        "pricing/vatclass": copy.components.first().vat_class,
        "pricing/indexseries": symbol.series,
        "pricing/tariff": tariff,
        "customers/customer": customer,
        "customers/contract": contract,
        "customers/ownfield": OwnField.objects.create(label="Flur", key="flur", subject="site"),
        "quotes/offer": offer,
        "quotes/document": offer.document,
        "quotes/textblock": TextBlock.objects.create(supplier=supplier, title="Gruß", text="Gruß"),
        "indexwerte/reihen": symbol.series,
        "indexwerte/umstellungen": takeover,
        "indexwerte/vorschau": stage_import(
            importer=IndexImporter(), content=b"Monat;Gas\n01/2024;1,5", origin="Datei"
        ),
        "tarife": tariff,
        "tarife/versionen": copy,
        "tarife/werkbank": copy,
        "tarife/eingaben": copy.inputs.first(),
        "tarife/preise": copy.components.first(),
        "tarife/faktoren": Factor.objects.filter(component__version__published_at=None).first(),
        "tarife/klauseln": copy.clauses.first(),
        "preisanpassungen": price_round,
        "preiserhoehungen": rise,
        "preiserhoehungen/tarif": solar.tariff,
        "kunden": customer,
        "kunden/lieferstellen": contract.site,
        "vertraege": contract,
        "vertraege/neu": customer,
        "vertraege/aenderungen": contract.states.get(),
        "vertraege/umsatz": price_round,
        "vertraege/preise/aufbau": BillingLayout.objects.create(name="Abrechnung"),
        "angebote": offer,
        "dokumente": offer.document,
        "dokumente/e-mails": delivery,
        "dokumente/briefbogen": supplier,
        "preisblatt/tarif": tariff,
        "preisblatt/version": version,
        "preisblatt/anpassung": price_round,
        "mitteilungen": run,
        "mitteilungen/brief": run.notices.get(),
        "mitteilungen/anpassung": price_round,
        "mitteilungen/tarif": version,
        "mitteilungen/vertrag": contract,
    }
    anywhere = {
        "app_label": "pricing",
        "name": "logo.png",
        "code": tariff.code,
        "suffix": "xlsx",
        "extension": "pdf",
        "version_pk": version.pk,
        "on": "2022-10-01",  # the day on which VAT on heat fell
        "contract": contract.pk,
        "number": 1,
        "pk": 0,
        "uidb64": "MQ",
        "token": "abgelaufen",
        "key": receive_upload(pdf=pdf, title="Plan", now=timezone.now()).key,
    }
    return {"": anywhere} | {
        start: anywhere | dict.fromkeys(["pk", "id", "object_id"], subject.pk)
        for start, subject in by_key.items()
    }
