from django.apps import AppConfig


class CurationConfig(AppConfig):
    name = "curation"

    def ready(self) -> None:
        from curation.actions.notifying import SEND_EMAIL, send_waiting_email
        from ledger.jobs import register_handler

        register_handler(SEND_EMAIL, send_waiting_email)
