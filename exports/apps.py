from django.apps import AppConfig


class ExportsConfig(AppConfig):
    name = "exports"

    def ready(self) -> None:
        from exports.actions import publish
        from ledger.jobs import PUBLISH, register_handler

        register_handler(PUBLISH, lambda job: f"Published with revision {publish()}.")
