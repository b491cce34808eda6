from django.apps import AppConfig


class CurationConfig(AppConfig):
    name = "curation"

    def ready(self) -> None:
        from curation.actions.notifying import SEND_EMAIL, send_waiting_email
        from curation.actions.uploading import READ_UPLOAD, read_upload
        from ledger.jobs import register_handler

        register_handler(SEND_EMAIL, send_waiting_email)
        register_handler(READ_UPLOAD, read_upload)
