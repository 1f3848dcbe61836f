"""Django's settings, read from the FIS_* environment variables. Importing them writes nothing."""

import os
from pathlib import Path
from urllib.parse import urlsplit

from fis import environment, mail_settings, secret_key
from fis.database.configuration import embedded_database, external_database
from fis.embedded.cluster import Cluster
from fis.errors import SetupError

FIS_DEMO = environment.is_demo()
# Named, since the portal may not import the demo.
FIS_DEMO_CAST = "flexreg.demo.cast.CAST"
FIS_PILOT = FIS_DEMO or environment.flag("FIS_PILOT")
FIS_END_USER_REVOCATION = FIS_DEMO or environment.flag("FIS_END_USER_REVOCATION")
FIS_DATA_DIR = environment.data_folder()
FIS_PUBLIC_URL = environment.url("FIS_PUBLIC_URL", with_path=False) or os.environ.get(
    environment.LISTENING_URL, "http://127.0.0.1:8000"
)
FIS_DATAHUB_URL = environment.url("FIS_DATAHUB_URL")
FIS_DATAHUB_TOKEN = environment.token("FIS_DATAHUB_TOKEN")
FIS_TRUSTED_PROXIES = environment.networks("FIS_TRUSTED_PROXIES")
FIS_WEBHOOK_NETWORKS = environment.networks("FIS_WEBHOOK_NETWORKS")
FIS_STATEMENT_TIMEOUT = environment.number("FIS_STATEMENT_TIMEOUT", 30, of="seconds")
FIS_SHARE_THREADS = environment.number("FIS_SHARE_THREADS", 20, of="requests", least=1)
FIS_SHARE_COSTLY = environment.number("FIS_SHARE_COSTLY", 4, of="requests", least=1)
FIS_SHARE_JOBS = environment.number("FIS_SHARE_JOBS", 10, of="jobs", least=1)
FIS_DISK_RESERVE = environment.number("FIS_DISK_RESERVE", 256, of="megabytes")
FIS_BACKUP_DIR = environment.folder("FIS_BACKUP_DIR")
FIS_BACKUP_KEEP = environment.number("FIS_BACKUP_KEEP", 14, of="backups", least=1)
FIS_ACCESS_LOG = environment.flag("FIS_ACCESS_LOG")
FIS_EMAIL = mail_settings.read()
FIS_METRICS_TOKEN = environment.text("FIS_METRICS_TOKEN")
FIS_OIDC_ISSUER = environment.url("FIS_OIDC_ISSUER")
FIS_OIDC_CLIENT_ID = environment.text("FIS_OIDC_CLIENT_ID")
FIS_OIDC_CLIENT_SECRET = environment.text("FIS_OIDC_CLIENT_SECRET")
_oidc = (FIS_OIDC_ISSUER, FIS_OIDC_CLIENT_ID)
if any((*_oidc, FIS_OIDC_CLIENT_SECRET)) and not all(_oidc):
    raise SetupError("OpenID Connect needs both FIS_OIDC_ISSUER and FIS_OIDC_CLIENT_ID.")

DEBUG = environment.flag("FIS_DEBUG")
SECRET_KEY = secret_key.read()

INSTALLED_APPS = [
    "fis",
    "django.contrib.admin.apps.SimpleAdminConfig",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.messages",
    "django.contrib.postgres",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django_htmx",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "guardian",
    "procrastinate.contrib.django",
    "rest_framework",
    "simple_history",
    "flexreg",
]

# Requests

MIDDLEWARE = [
    "fis.logs.numbering",
    "fis.metrics.requests.measuring",
    "flexreg.api.cors.any_origin",
    "flexreg.api.errors.json_failures",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "flexreg.portal.middleware.for_pages",
    "fis.admission.Admission",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "flexreg.portal.tabs.parties",
    "flexreg.portal.saving.once.forms",
]
ROOT_URLCONF = "fis.urls"
WSGI_APPLICATION = "fis.wsgi.application"
APPEND_SLASH = False

REST_FRAMEWORK = {
    "UNAUTHENTICATED_USER": None,
    "DEFAULT_AUTHENTICATION_CLASSES": [],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAdminUser"],
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
}

SPECTACULAR_SETTINGS = {
    "OAS_VERSION": "3.1.0",
    "PREPROCESSING_HOOKS": ["flexreg.api.openapi.document.data_routes"],
    "POSTPROCESSING_HOOKS": [],
    "SORT_OPERATION_PARAMETERS": False,
}

# Security

_public = urlsplit(FIS_PUBLIC_URL)
_public_host = f"[{_public.hostname}]" if ":" in (_public.hostname or "") else _public.hostname
_https = _public.scheme == "https"

ALLOWED_HOSTS = [".localhost", "127.0.0.1", "[::1]", _public_host]
CSRF_TRUSTED_ORIGINS = [FIS_PUBLIC_URL]
CSRF_COOKIE_SECURE = SESSION_COOKIE_SECURE = _https
SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = SECURE_SSL_REDIRECT = _https
# A program's token has been sent by then, and a redirect would only hide its mistake.
SECURE_REDIRECT_EXEMPT = ["^healthz$", "^metrics$", "^api/", "^auth/"]
SECURE_HSTS_SECONDS = 365 * 24 * 60 * 60 if _https else 0
# FIS speaks plain HTTP, so an https address means that a proxy stands in front.
SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https") if _https else None

CSRF_FAILURE_VIEW = "flexreg.portal.saving.unsent.expired"
LOGIN_URL = "/sign-in/"
SESSION_COOKIE_AGE = 12 * 60 * 60
PASSWORD_RESET_TIMEOUT = 3 * 24 * 60 * 60

AUTH_USER_MODEL = "flexreg.Login"
AUTHENTICATION_BACKENDS = [
    "django.contrib.auth.backends.ModelBackend",
    "guardian.backends.ObjectPermissionBackend",
]
ANONYMOUS_USER_NAME = None

# Database

_database_url = environment.text("FIS_DATABASE_URL")
DATABASES = {
    "default": (
        external_database(_database_url)
        if _database_url
        else embedded_database(Cluster(FIS_DATA_DIR))
    )
}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
SIMPLE_HISTORY_DATE_INDEX = False

# Jobs

PROCRASTINATE_AUTODISCOVER_MODULE_NAME = ""
PROCRASTINATE_IMPORT_PATHS = ["flexreg.jobs.tasks", "fis.backups.nightly"]
# Under `fis serve`, a job waits for a worker. Another WSGI server runs it itself if none is alive.
FIS_EXPECTS_WORKER = environment.LISTENING_URL in os.environ

# Templates and static files: inside the package in a wheel, beside it in a checkout

_package = Path(__file__).resolve().parent
_assets = _package / "assets" if (_package / "assets").is_dir() else _package.parent

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [_assets / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": ["flexreg.portal.tags"],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "flexreg.portal.header.context",
            ],
        },
    }
]
STATIC_URL = "/static/"
STATICFILES_DIRS = [_assets / "static"]
WHITENOISE_USE_FINDERS = True

LANGUAGE_CODE = "en-gb"
LANGUAGES = [("en-gb", "English"), ("nb", "Norsk bokmål")]
LANGUAGE_COOKIE_AGE = 365 * 24 * 60 * 60
LOCALE_PATHS = [_assets / "locale"]
TIME_ZONE = "Europe/Oslo"

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"class": "fis.logs.Formatter", "format": "%(name)s: %(message)s"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {
        "django": {"handlers": [], "level": "INFO"},
        # A refused request is the caller's business; only our own failures are logged.
        "django.request": {"level": "ERROR"},
        "fis": {"level": "INFO"},
        "flexreg": {"level": "INFO"},
    },
}
