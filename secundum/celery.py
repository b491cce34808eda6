"""Creates the Celery application."""

import os

from celery import Celery

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "secundum.settings")

app = Celery("secundum")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.set_default()  # Jobs are sent from the web server's threads too.
app.autodiscover_tasks()
