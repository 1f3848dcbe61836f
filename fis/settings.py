"""Django's settings, read from the FIS_* environment variables."""

import os

from psycopg.conninfo import conninfo_to_dict

FIS_PILOT = os.environ.get("FIS_PILOT") == "1"
FIS_PUBLIC_URL = os.environ.get("FIS_PUBLIC_URL", "http://127.0.0.1:8000").rstrip("/")
FIS_DATAHUB_URL = os.environ.get("FIS_DATAHUB_URL", "")
FIS_TRUSTED_PROXIES = os.environ.get("FIS_TRUSTED_PROXIES", "").replace(",", " ").split()

SECRET_KEY = os.environ["FIS_SECRET_KEY"]
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]"]

INSTALLED_APPS = [
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.postgres",
    "django.contrib.staticfiles",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "guardian",
    "rest_framework",
    "simple_history",
    "flexreg",
]
MIDDLEWARE: list[str] = []
ROOT_URLCONF = "fis.urls"
STATIC_URL = "/static/"
TEMPLATES = [{"BACKEND": "django.template.backends.django.DjangoTemplates", "APP_DIRS": True}]

_address = conninfo_to_dict(os.environ["FIS_DATABASE_URL"])
DATABASES = {
    "default": {
        "ENGINE": "django.db.backends.postgresql",
        "NAME": _address.pop("dbname"),
        "OPTIONS": {**_address, "options": "-c jit=off"},
    }
}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

AUTH_USER_MODEL = "flexreg.Login"
AUTHENTICATION_BACKENDS = [
    "django.contrib.auth.backends.ModelBackend",
    "guardian.backends.ObjectPermissionBackend",
]
ANONYMOUS_USER_NAME = None
SIMPLE_HISTORY_DATE_INDEX = False

LANGUAGE_CODE = "en-gb"
TIME_ZONE = "Europe/Oslo"
