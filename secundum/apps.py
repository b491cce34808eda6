from importlib import import_module

from django.apps import AppConfig


class SecundumConfig(AppConfig):
    name = "secundum"

    def ready(self) -> None:
        import_module("secundum.celery")
