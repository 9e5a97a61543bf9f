"""A copy of all that is stored about a customer (Art. 15 GDPR)."""

import json
from io import BytesIO
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

from django.core.files.storage import default_storage
from django.core.serializers.json import DjangoJSONEncoder
from django.db.models import QuerySet

from customers.models import Customer
from pricing.engine.errors import Refusal
from quotes.documents.store import read_pdf
from quotes.dossiers.holdings import HOLDINGS, Dossier
from quotes.models import Document


def export_customer(*, customer: Customer) -> dict[str, Any]:
    """Return each holding's rows and their history as plain data, with every digit as text."""
    dossier = Dossier(customer)
    sections: dict[str, Any] = {each.key: _plain(dossier.rows(each)) for each in HOLDINGS}
    sections["customer"] = next(iter(sections["customer"]), None)  # None once it is deleted
    histories = {each.key: _plain(dossier.history(each)) for each in HOLDINGS if each.has_history}
    return {
        "number": customer.number,
        **sections,
        "history": histories,
        "admin_log": _plain(dossier.admin_log()),
    }


def export_archive(*, customer: Customer) -> bytes:
    """Return a ZIP of `daten.json` and of each file, under the path by which the data names it."""
    content, lost = BytesIO(), []
    with ZipFile(content, "w", ZIP_DEFLATED) as archive:
        data = export_customer(customer=customer)
        archive.writestr("daten.json", json.dumps(data, ensure_ascii=False, indent=2))
        for document in Document.objects.filter(customer=customer.pk).defer("data"):
            try:
                archive.writestr(document.path, read_pdf(document))
            except Refusal as refusal:
                lost.append(str(refusal))
        for path in dict.fromkeys(Dossier(customer).uploads()):
            try:
                with default_storage.open(path) as file:
                    archive.writestr(path, file.read())
            except OSError:
                lost.append(f"Die Datei {path} fehlt oder ist nicht lesbar.")
        if lost:
            archive.writestr("FEHLENDE_DATEIEN.txt", "\n".join(lost))
    return content.getvalue()


def _plain(rows: QuerySet[Any]) -> list[dict[str, Any]]:
    plain: list[dict[str, Any]] = json.loads(json.dumps(list(rows.values()), cls=DjangoJSONEncoder))
    return plain
