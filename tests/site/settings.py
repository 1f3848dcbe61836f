"""The settings under pytest: the site's own, on a database that no other run shares."""

import os
import secrets
import tempfile
from pathlib import Path

from fis.database.configuration import embedded_database
from fis.embedded.cluster import Cluster

_run = secrets.token_hex(6)
_folder = Path(tempfile.gettempdir(), f"fis-test-{_run}")

# Through the environment, so that processes started by tests keep off the real register too.
for _name in list(os.environ):
    if _name.startswith(("FIS_", "_FIS_")) and _name != "FIS_DATABASE_URL":
        del os.environ[_name]
os.environ["FIS_DATA_DIR"] = str(_folder)
os.environ["FIS_SECRET_KEY"] = "a key for tests, long enough to sign tokens with any of the hashes"

from fis.settings import *  # noqa: E402, F403
from fis.settings import DATABASES  # noqa: E402

if "embedded" in DATABASES["default"]["OPTIONS"]:
    DATABASES["default"] = embedded_database(Cluster(_folder, throwaway=True))
# Lets a test with real transactions empty the tables afterwards.
DATABASES["default"]["OPTIONS"]["session"]["fis.disposable"] = "on"
DATABASES["default"]["TEST"] = {"NAME": f"test_fis_{_run}"}

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
# Looks a static file up when it is asked for, where each test client would list them all.
WHITENOISE_AUTOREFRESH = True
