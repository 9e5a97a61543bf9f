"""Safe as they stand. docs/operation.md lists what the environment can change."""

from pathlib import Path
from urllib.parse import urlsplit

import django_stubs_ext
import environ

from config.home import open_home, secret_key
from config.sign_in_settings import *  # noqa: F403
from config.sign_in_settings import SIGN_IN_APPS, SIGN_IN_MIDDLEWARE
from config.storage.options import default_storage_setting
from config.theme import UNFOLD as UNFOLD
from pricing.engine.errors import Refusal

django_stubs_ext.monkeypatch()
env = environ.Env()

# The wheel carries templates/ and static/ inside this package; a checkout has them beside it.
_package = Path(__file__).resolve().parent
_is_installed = (_package / "templates").is_dir()
BASE_DIR = _package if _is_installed else _package.parent

_default_home = "~/.local/share/tarifwerk" if _is_installed else BASE_DIR / "data"
HOME = open_home(env.str("TARIFWERK_HOME", default="") or _default_home)

# Security

DEBUG = env.bool("TARIFWERK_DEBUG", default=False)
SECRET_KEY = env.str("TARIFWERK_SECRET_KEY", default="") or secret_key(HOME)

PUBLIC_URL = env.str("TARIFWERK_URL", default="").rstrip("/")
_address = urlsplit(PUBLIC_URL)
if PUBLIC_URL and (_address.scheme not in ("http", "https") or _address.path):
    raise Refusal("TARIFWERK_URL muss eine Adresse wie https://tarifwerk.example.org sein.")
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]"]
if _address.hostname:
    ALLOWED_HOSTS.append(_address.hostname)
    CSRF_TRUSTED_ORIGINS = [f"{_address.scheme}://{_address.netloc}"]
if _address.scheme == "https":
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_REDIRECT_EXEMPT = [r"^health/$"]
    SECURE_HSTS_SECONDS = 365 * 24 * 60 * 60
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True

# Application

INSTALLED_APPS = [
    "unfold",
    "unfold.contrib.filters",
    "unfold.contrib.forms",
    "unfold.contrib.import_export",
    "django.contrib.admin",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django.forms",
    *SIGN_IN_APPS,
    "django_tasks",
    "django_tasks_db",
    "djmoney",
    "import_export",
    "ninja",
    "simple_history",
    "pricing",
    "customers",
    "quotes",
    "config",
    "config.api",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "config.operation.health.HealthMiddleware",
    "config.api.transport.TransportMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    *SIGN_IN_MIDDLEWARE,
    "simple_history.middleware.HistoryRequestMiddleware",
    "config.repeats.RepeatMiddleware",
    "pricing.common.refusals.RefusalMiddleware",
]
ROOT_URLCONF = "config.urls"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [BASE_DIR / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": ["pricing.common.filters", "pricing.common.panels"],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "pricing.suppliers.firm.firm_context",
            ],
        },
    }
]
FORM_RENDERER = "pricing.common.forms.Renderer"
DATA_UPLOAD_MAX_NUMBER_FIELDS = 10_000  # a long price table is one form

LANGUAGE_CODE = "de"
LOCALE_PATHS = [_package / "locale"]
FORMAT_MODULE_PATH = "config.formats"
TIME_ZONE = "Europe/Berlin"

STATIC_URL = "/static/"
STATICFILES_DIRS = [BASE_DIR / "static"]
WHITENOISE_USE_FINDERS = True  # no collectstatic step

IMPORTERS = {
    "indices": "pricing.indices.importer.IndexImporter",
    "customers": "customers.exchange.importers.CustomerImporter",
    "contracts": "customers.exchange.importers.ContractImporter",
}
IMPORT_EXPORT_EXPORT_PERMISSION_CODE = "view"

# Data

if env.str("DATABASE_URL", default=""):
    _database = env.db_url("DATABASE_URL")
else:
    _database = {"ENGINE": "django.db.backends.sqlite3", "NAME": HOME / "tarifwerk.sqlite3"}
if _database["ENGINE"].endswith("sqlite3"):
    _database["OPTIONS"] = {
        "transaction_mode": "IMMEDIATE",
        "init_command": "PRAGMA journal_mode=WAL; PRAGMA secure_delete=ON",
        "timeout": 60,
    }
DATABASES = {"default": _database}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
MEDIA_ROOT = HOME / "files"  # files leave only through views that check permission
STORAGES = {
    "default": default_storage_setting(env),
    "staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"},
}
CACHES = {
    "default": {"BACKEND": "django.core.cache.backends.locmem.LocMemCache"},
    # From a worker to the page that waits for it.
    "progress": {
        "BACKEND": "django.core.cache.backends.filebased.FileBasedCache",
        "LOCATION": HOME / "progress",
    },
    "rates": {
        "BACKEND": "django.core.cache.backends.filebased.FileBasedCache",
        "LOCATION": HOME / "rates",
    },
}
_backup_dir = env.str("TARIFWERK_BACKUP_DIR", default="")
BACKUP_DIR = Path(_backup_dir).expanduser().resolve() if _backup_dir else None  # of nightly ones
BACKUPS_KEPT = env.int("TARIFWERK_BACKUPS_KEPT", default=14)
TASKS = {"default": {"BACKEND": "django_tasks_db.DatabaseBackend"}}

# Other systems

EMAIL_BACKEND = "quotes.documents.mail.smtp.EmailBackend"
EMAIL_HOST = env.str("TARIFWERK_SMTP_HOST", default="")
EMAIL_PORT = env.int("TARIFWERK_SMTP_PORT", default=587)
EMAIL_HOST_USER = env.str("TARIFWERK_SMTP_USER", default="")
EMAIL_HOST_PASSWORD = env.str("TARIFWERK_SMTP_PASSWORD", default="")
_smtp_security = env.str("TARIFWERK_SMTP_SECURITY", default="starttls").lower()
EMAIL_USE_SSL = _smtp_security == "tls"
EMAIL_USE_TLS = _smtp_security not in ("tls", "none")
EMAIL_TIMEOUT = 30
EMAIL_PER_MINUTE = max(0, env.int("TARIFWERK_SMTP_PER_MINUTE", default=30))  # as Microsoft 365
EMAIL_OAUTH = {
    "url": env.str("TARIFWERK_SMTP_OAUTH_URL", default=""),
    "client_id": env.str("TARIFWERK_SMTP_OAUTH_CLIENT_ID", default=""),
    "client_secret": env.str("TARIFWERK_SMTP_OAUTH_CLIENT_SECRET", default=""),
    "scope": env.str(
        "TARIFWERK_SMTP_OAUTH_SCOPE", default="https://outlook.office365.com/.default"
    ),
}
DEFAULT_FROM_EMAIL = env.str("TARIFWERK_MAIL_FROM", default="")  # else the supplier's address

GENESIS_TOKEN = env.str("TARIFWERK_GENESIS_TOKEN", default="")
GENESIS_URL = env.str(
    "TARIFWERK_GENESIS_URL", default="https://genesis.destatis.de/genesisWS/rest/2020"
)

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": "%(asctime)s %(levelname)s %(name)s: %(message)s"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {"django": {"level": "WARNING"}},
}
