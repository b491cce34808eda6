"""Takes all of Django's settings from the environment; docs/commands.md lists the variables."""

import os
import re
import ssl
import warnings
from datetime import timedelta
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit

import dj_database_url
from django.core.exceptions import ImproperlyConfigured

from secundum.home import home_folder, secret_key
from secundum.storages import storages_at

_package = Path(__file__).resolve().parent
# A wheel carries these folders inside the package; a checkout has them beside it.
_resources = _package if (_package / "templates").is_dir() else _package.parent

HOME = home_folder()
ONTOLOGY_FOLDER = _resources / "ontology"
# In one server process, so many requests may make downloads, read files or wait to. Half of its threads stay free.
HEAVY_REQUESTS = 8
DEMO = False  # `serve --demo` turns it on for its own process.

BASE_URL = (os.environ.get("SECUNDUM_BASE_URL") or "http://localhost:8000").rstrip("/")
if not re.fullmatch(r"https?://[A-Za-z0-9.-]+(:\d+)?(/[\w.~-]+)*", BASE_URL, re.ASCII):
    raise ImproperlyConfigured(f"SECUNDUM_BASE_URL must look like https://example.org, not {BASE_URL!r}.")
_base = urlsplit(BASE_URL)

_key_file = Path(os.environ.get("SECUNDUM_SECRET_KEY_FILE") or HOME / "secret-key")
try:
    HOME.mkdir(parents=True, exist_ok=True, mode=0o700)
except OSError as error:
    raise ImproperlyConfigured(f"Cannot keep data in {HOME} ({error.strerror}). Set SECUNDUM_HOME.") from None
try:
    SECRET_KEY = secret_key(_key_file)
except OSError as error:
    raise ImproperlyConfigured(
        f"Cannot keep the secret key in {_key_file} ({error.strerror}). Set SECUNDUM_HOME."
    ) from None
DEBUG = os.environ.get("SECUNDUM_DEBUG") == "1"
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]", str(_base.hostname)]
CSRF_TRUSTED_ORIGINS = [f"{_base.scheme}://{_base.netloc}"]

# This says that the portal can be reached only through a proxy, which ends TLS.
BEHIND_PROXY = os.environ.get("SECUNDUM_BEHIND_PROXY") == "1"
if BEHIND_PROXY:
    if _base.scheme != "https":
        raise ImproperlyConfigured(
            "SECUNDUM_BEHIND_PROXY needs a SECUNDUM_BASE_URL that starts with https://."
        )
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_SSL_HOST = _base.netloc
    SECURE_HSTS_SECONDS, SECURE_HSTS_INCLUDE_SUBDOMAINS, SECURE_HSTS_PRELOAD = 365 * 86_400, True, True
    SECURE_REDIRECT_EXEMPT = [r"^health$"]

INSTALLED_APPS = [
    "secundum",
    "curation",
    "exports",
    "taxonomy",
    "publishing",
    "ledger",
    "axes",
    "django_filters",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "guardian",
    "rest_framework",
    "rest_framework.authtoken",
    "django.contrib.admin",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.humanize",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
]
MIDDLEWARE = [
    "ledger.http.middleware.client_behind_proxy",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "ledger.http.middleware.content_security_policy",
    "ledger.http.middleware.refuse_null_characters",
    "exports.views.identifiers.linked_data",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "ledger.http.middleware.ShowRefusals",
    "axes.middleware.AxesMiddleware",
]
ROOT_URLCONF = "secundum.urls"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [_resources / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ]
        },
    }
]
STATIC_URL = "/static/"
STATICFILES_DIRS = [_resources / "static"]
WHITENOISE_USE_FINDERS = True
# Static files are served from where they are, so there is no collected folder to warn about.
warnings.filterwarnings("ignore", "No directory at")
STORAGES = storages_at(os.environ.get("SECUNDUM_STORAGE_URL", ""))
# A genus merger's form carries two fields for each new combination.
DATA_UPLOAD_MAX_NUMBER_FIELDS = 20_000
DATA_UPLOAD_MAX_NUMBER_FILES = 500

_database: dict[str, Any] = {"ENGINE": "django.db.backends.sqlite3", "NAME": HOME / "secundum.sqlite3"}
if os.environ.get("DATABASE_URL"):
    try:
        _database = dict(dj_database_url.parse(os.environ["DATABASE_URL"]))
    except ValueError:
        raise ImproperlyConfigured("DATABASE_URL must look like postgres://user@host/database.") from None
if _database["ENGINE"].endswith("sqlite3"):
    # IMMEDIATE makes writers queue for the lock instead of failing when they try to upgrade to it.
    _database["OPTIONS"] = {
        "transaction_mode": "IMMEDIATE",
        "timeout": 600,
        "init_command": "PRAGMA synchronous=FULL",
    }
elif not _database["ENGINE"].endswith("postgresql"):
    raise ImproperlyConfigured("DATABASE_URL must name a PostgreSQL or SQLite database.")
else:
    # Time-outs and keep-alives free a dead machine's locks, and reveal a dead server.
    _database["OPTIONS"] = {
        "connect_timeout": 10,
        "keepalives_idle": 60,
        "tcp_user_timeout": 120_000,
        **_database.get("OPTIONS", {}),
    }
    # A page makes dozens of small queries. Connecting, or compiling one, would take longer than all of them.
    # At the default cost of a random page, a look-up of 2,000 rows by key scans the whole table.
    _database["OPTIONS"].setdefault("options", "-c jit=off -c random_page_cost=1.1 -c tcp_keepalives_idle=60")
    _database |= {"CONN_MAX_AGE": 60, "CONN_HEALTH_CHECKS": True}
DATABASES = {"default": _database}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

AUTH_USER_MODEL = "ledger.User"
AUTHENTICATION_BACKENDS = [
    "axes.backends.AxesStandaloneBackend",
    "ledger.authentication.AccountBackend",
    "guardian.backends.ObjectPermissionBackend",
]
ANONYMOUS_USER_NAME = None
# Failures count by account and address together, so that a stranger cannot lock someone else out.
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_RESET_ON_SUCCESS = True
AXES_DISABLE_ACCESS_LOG = True
AXES_LOCKOUT_TEMPLATE = "accounts/locked_out.html"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator"},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
]
LOGIN_URL = "login"
LOGIN_REDIRECT_URL = LOGOUT_REDIRECT_URL = "/"

LANGUAGE_CODE = "en-gb"
TIME_ZONE = os.environ.get("SECUNDUM_TIME_ZONE") or "UTC"

_mail = urlsplit(os.environ.get("SECUNDUM_EMAIL_URL", ""))
SENDS_EMAIL = bool(_mail.geturl())
if SENDS_EMAIL and (_mail.scheme not in ("smtp", "smtp+tls", "smtps") or not _mail.hostname):
    raise ImproperlyConfigured("SECUNDUM_EMAIL_URL must look like smtp+tls://user:password@host:587.")
EMAIL_BACKEND = f"django.core.mail.backends.{'smtp' if SENDS_EMAIL else 'filebased'}.EmailBackend"
EMAIL_FILE_PATH = HOME / "mail"
EMAIL_USE_TLS, EMAIL_USE_SSL = _mail.scheme == "smtp+tls", _mail.scheme == "smtps"
EMAIL_HOST, EMAIL_PORT = (
    _mail.hostname,
    _mail.port or (587 if EMAIL_USE_TLS else 465 if EMAIL_USE_SSL else 25),
)
EMAIL_HOST_USER, EMAIL_HOST_PASSWORD = unquote(_mail.username or ""), unquote(_mail.password or "")
EMAIL_TIMEOUT = 15
DEFAULT_FROM_EMAIL = os.environ.get("SECUNDUM_EMAIL_FROM") or f"secundum@{_base.hostname}"

# It holds the counts for throttling, in files so that all the processes of a machine share them.
CACHES = {
    "default": {
        "BACKEND": "django.core.cache.backends.filebased.FileBasedCache",
        "LOCATION": HOME / "counts",
        "OPTIONS": {"MAX_ENTRIES": 2000},
    }
}
REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "ledger.http.api.AccountTokenAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_FILTER_BACKENDS": ["django_filters.rest_framework.DjangoFilterBackend"],
    "DEFAULT_PAGINATION_CLASS": "ledger.http.api.Pages",
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "DEFAULT_THROTTLE_CLASSES": [
        "ledger.http.throttles.AddressThrottle",
        "ledger.http.throttles.AccountThrottle",
    ],
    "DEFAULT_THROTTLE_RATES": {"anon": "300/minute", "user": "1200/minute"},
    "NUM_PROXIES": 0,
    "EXCEPTION_HANDLER": "ledger.http.api.answer_refusals",
}
SPECTACULAR_SETTINGS = {
    "TITLE": "Secundum",
    "DESCRIPTION": "A classification and its history. Reading needs no account; proposals need a token.",
    "VERSION": "1",
    "SERVE_INCLUDE_SCHEMA": False,
    "COMPONENT_SPLIT_REQUEST": True,
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
    "SWAGGER_UI_SETTINGS": {"validatorUrl": None},
}

DOI_RESOLVER = os.environ.get("SECUNDUM_DOI_RESOLVER", "https://doi.org").rstrip("/")
DOI_TIMEOUT_SECONDS = 6


def _number(variable: str, default: float, least: float) -> float:
    try:
        value = float(os.environ.get(variable) or default)
    except ValueError:
        value = -1
    if not least <= value <= 10**6:
        raise ImproperlyConfigured(f"{variable} must be a number from {least} to 1,000,000.")
    return value


SPARQL_SECONDS = _number("SECUNDUM_SPARQL_SECONDS", 20, 0.1)
SPARQL_MEMORY_MB = _number("SECUNDUM_SPARQL_MEMORY_MB", 1000, 200)
SPARQL_RESULT_MB = _number("SECUNDUM_SPARQL_RESULT_MB", 50, 0.001)
REASONER_SECONDS = _number("SECUNDUM_REASONER_SECONDS", 300, 0.001)
LARGE_PROPOSAL = _number("SECUNDUM_LARGE_PROPOSAL", 1000, 1)
RELEASE_EVERY_DAYS = _number("SECUNDUM_RELEASE_EVERY_DAYS", 0, 0)
MIRROR_URL = os.environ.get("SECUNDUM_MIRROR_URL", "")
if MIRROR_URL and not re.match(r"https?://[^/\s]+", MIRROR_URL):
    raise ImproperlyConfigured("SECUNDUM_MIRROR_URL must look like http://user:password@host:7878/update.")

BROKER_FOLDER = HOME / "queue"
CELERY_BROKER_URL = os.environ.get("CELERY_BROKER_URL") or "filesystem://localhost"
CELERY_BROKER_TRANSPORT_OPTIONS: dict[str, Any] = {
    "socket_connect_timeout": 2,
    "socket_timeout": 3,
    "max_retries": 0,
}
if CELERY_BROKER_URL.startswith("rediss:"):
    # Kombu would otherwise accept any certificate. Options in the address, such as `ssl_ca_certs`, take the place of these.
    CELERY_BROKER_USE_SSL = {"ssl_cert_reqs": ssl.CERT_REQUIRED, "ssl_check_hostname": True}
if CELERY_BROKER_URL.startswith("filesystem:"):
    CELERY_BROKER_TRANSPORT = "ledger.jobs.broker:Transport"
    CELERY_BROKER_TRANSPORT_OPTIONS = {
        "data_folder_in": str(BROKER_FOLDER),
        "data_folder_out": str(BROKER_FOLDER),
        "control_folder": str(BROKER_FOLDER / "control"),
        "polling_interval": 0.2,
    }
CELERY_TASK_DEFAULT_QUEUE = os.environ.get("SECUNDUM_QUEUE") or "secundum"
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_TASK_IGNORE_RESULT = True
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_BROKER_CONNECTION_MAX_RETRIES = None

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "handlers": {"stderr": {"class": "logging.StreamHandler"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {
        "axes": {"level": "ERROR"},
        "django": {"level": "ERROR"},
        "waitress.queue": {"level": "ERROR"},
    },
}
