"""Encrypts the secrets of second factors, so that the database alone yields no code.

The key is not derived from `SECRET_KEY`, which a restored installation generates anew.
"""

from cryptography.fernet import Fernet, InvalidToken, MultiFernet
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.utils.crypto import get_random_string

from config.accounts.models import EncryptionKey
from config.storage.references import read_file
from pricing.engine.errors import Refusal


def encrypt(text: str) -> str:
    """Encrypt with the installation's key, which is made when it is first needed."""
    keys = _read_keys()
    key = next(filter(None, keys.values()), None)
    if key is None:
        # A row whose file is lost would make every backup incomplete.
        EncryptionKey.objects.filter(pk__in=keys).delete()
        key = Fernet.generate_key()
        EncryptionKey.objects.create(file=ContentFile(key, name=get_random_string(16)))
    return Fernet(key).encrypt(text.encode()).decode()


def decrypt(encrypted: str) -> str:
    """Return the secret, or refuse if its key is lost."""
    # Two users who set up at the same moment may each have made a key.
    keys = filter(None, _read_keys().values())
    try:
        return MultiFernet([Fernet(key) for key in keys]).decrypt(encrypted).decode()
    except (InvalidToken, ValueError) as error:
        raise Refusal(
            "Der Code lässt sich nicht prüfen, weil die Schlüsseldatei im Ordner „keys“ fehlt oder "
            "beschädigt ist. Ihre Administration kann Ihren zweiten Faktor zurücksetzen."
        ) from error


def _read_keys() -> dict[int, bytes | None]:
    rows = EncryptionKey.objects.order_by("pk").values_list("pk", "file")
    return {pk: read_file(default_storage, name) for pk, name in rows}
