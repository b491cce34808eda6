"""Provides the WSGI application that a web server runs."""

import gc
import os

from django.core.wsgi import get_wsgi_application

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "secundum.settings")
gc.set_threshold(50_000, 20, 100)  # A large plan is millions of objects, and hardly any garbage.
application = get_wsgi_application()
