"""Registers the app's background jobs, and its check of who is an editor, when Django starts."""

from django.apps import AppConfig


class CurationConfig(AppConfig):
    name = "curation"

    def ready(self) -> None:
        from curation.access.policy import edited_among
        from curation.actions.notifying import SEND_EMAIL, send_waiting_email
        from curation.models.jobs import HARVEST, READ_UPLOAD, WORK_ON_PROPOSAL
        from curation.proposals.alignments import PROPOSAL, check_proposal
        from ledger.jobs.queue import imported_when_called, register_handler, register_routine
        from taxonomy.alignment.jobs import register_reasoner
        from taxonomy.planning.private_fields import register_editor_check

        register_handler(SEND_EMAIL, send_waiting_email, is_urgent=True)
        register_handler(READ_UPLOAD, imported_when_called("curation.intake.uploading.read_upload"))
        register_handler(
            WORK_ON_PROPOSAL, imported_when_called("curation.actions.in_background.work_on_proposal")
        )
        register_handler(HARVEST, imported_when_called("curation.intake.harvesting.harvest"))
        register_routine(imported_when_called("curation.intake.harvesting.harvest_if_due"))
        register_reasoner(PROPOSAL, check_proposal)
        register_editor_check(edited_among)
