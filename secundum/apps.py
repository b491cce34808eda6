"""Loads Celery and registers the housekeeping when Django starts."""

from importlib import import_module

from django.apps import AppConfig


class SecundumConfig(AppConfig):
    name = "secundum"

    def ready(self) -> None:
        import_module("secundum.celery")
        from ledger.jobs.queue import imported_when_called, register_handler, register_routine
        from secundum.housekeeping import TIDY, tidy_if_due, tidy_storage
        from secundum.redaction import REDACT

        register_handler(REDACT, imported_when_called("secundum.redaction.actions.run_redaction"))
        register_handler(TIDY, tidy_storage)
        register_routine(tidy_if_due)
