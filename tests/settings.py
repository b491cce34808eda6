"""These settings keep the tests apart from a developer's own installation."""

import atexit
import os
import shutil
import tempfile
import uuid

# Tests must never touch a developer's own installation, or take its jobs from a shared Redis.
os.environ["SECUNDUM_HOME"] = tempfile.mkdtemp(prefix="secundum-tests-")
os.environ["SECUNDUM_QUEUE"] = f"secundum-tests-{uuid.uuid4().hex}"
os.environ["SECUNDUM_BASE_URL"] = "https://names.example"
os.environ["SECUNDUM_DOI_RESOLVER"] = ""
for name in (
    "SECUNDUM_TIME_ZONE",
    "SECUNDUM_LARGE_PROPOSAL",
    "SECUNDUM_STORAGE_URL",
    "SECUNDUM_BEHIND_PROXY",
    "SECUNDUM_SECRET_KEY_FILE",
):
    os.environ.pop(name, None)
atexit.register(shutil.rmtree, os.environ["SECUNDUM_HOME"], ignore_errors=True)

from secundum.settings import *  # noqa: E402, F403

ALLOWED_HOSTS = ["testserver"]
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True
