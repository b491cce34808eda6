"""Registers the app's background jobs, and its check of who is an editor, when Django starts."""

from django.apps import AppConfig


class CurationConfig(AppConfig):
    name = "curation"

    def ready(self) -> None:
        from curation.access.policy import edited_among
        from curation.actions.in_background import WORK_ON_PROPOSAL, work_on_proposal
        from curation.actions.notifying import SEND_EMAIL, send_waiting_email
        from curation.intake.harvesting import HARVEST, harvest, harvest_if_due
        from curation.intake.uploading import READ_UPLOAD, read_upload
        from curation.proposals.alignments import PROPOSAL, check_proposal
        from ledger.jobs.queue import register_handler, register_routine
        from taxonomy.alignment.jobs import register_reasoner
        from taxonomy.planning.private_fields import register_editor_check

        register_handler(SEND_EMAIL, send_waiting_email, is_urgent=True)
        register_handler(READ_UPLOAD, read_upload)
        register_handler(WORK_ON_PROPOSAL, work_on_proposal)
        register_handler(HARVEST, harvest)
        register_routine(harvest_if_due)
        register_reasoner(PROPOSAL, check_proposal)
        register_editor_check(edited_among)
