"""The product's settings, with a throwaway home and quick password hashing."""

import atexit
import os
import shutil
import tempfile

os.environ["TARIFWERK_HOME"] = tempfile.mkdtemp(prefix="tarifwerk-tests-")
atexit.register(shutil.rmtree, os.environ["TARIFWERK_HOME"], ignore_errors=True)

from config.settings import *  # noqa: E402, F403
from config.settings import DATABASES, HOME  # noqa: E402

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True  # spares each test client a scan of all static files
EMAIL_HOST = GENESIS_TOKEN = ""

if DATABASES["default"]["ENGINE"].endswith("sqlite3"):
    # A file, so that threads and other processes meet real locks.
    DATABASES["default"]["TEST"] = {"NAME": str(HOME / "test.sqlite3")}
    # Its tables come straight from the models. The migrations run wherever a test starts a new or
    # a stored installation, and for all tests on PostgreSQL.
    DATABASES["default"]["TEST"]["MIGRATE"] = False
    DATABASES["default"]["OPTIONS"]["init_command"] += "; PRAGMA synchronous=OFF"
