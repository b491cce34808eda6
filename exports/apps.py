"""Registers the jobs and routines that publish, release and mirror the RDF, and the maker of sheets."""

from django.apps import AppConfig


class ExportsConfig(AppConfig):
    name = "exports"

    def ready(self) -> None:
        from exports.actions import publish, publish_if_outdated
        from exports.following.mirror import MIRROR, mirror_if_behind, run_mirror_job
        from exports.publication.preimages import save_preimages
        from exports.releases.building import build_release
        from exports.sheet.contents import refreshed_sheet
        from ledger.actions import observe_changes
        from ledger.jobs.queue import PUBLISH, register_handler, register_routine
        from ledger.releases import RELEASE, release_if_due
        from taxonomy.layouts.downloads import register_refresher

        def run_publication(job: object) -> str:
            revision = publish()
            mirror_if_behind()
            return f"Published with revision {revision}."

        register_handler(PUBLISH, run_publication, is_urgent=True)
        register_handler(RELEASE, build_release)
        register_handler(MIRROR, run_mirror_job)
        register_routine(publish_if_outdated)
        register_routine(release_if_due)
        register_routine(mirror_if_behind)
        observe_changes(save_preimages)
        register_refresher(refreshed_sheet)
