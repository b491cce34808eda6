"""Registers the app's parts of a plan, its job and its upgrade hook when Django starts."""

from django.apps import AppConfig


class TaxonomyConfig(AppConfig):
    name = "taxonomy"

    def ready(self) -> None:
        from ledger.database.installation import finish_upgrades_with
        from ledger.jobs.queue import register_handler
        from taxonomy.actions import complete_derived_tables
        from taxonomy.alignment.jobs import REASON, reason, register_reasoner
        from taxonomy.alignment.survey import SURVEY, make_survey
        from taxonomy.parts.amendments import Amendments
        from taxonomy.parts.bibliography import Bibliography
        from taxonomy.parts.duplicates import Duplicates
        from taxonomy.parts.facts import Facts
        from taxonomy.parts.literature import Literature
        from taxonomy.parts.operations import Operations
        from taxonomy.parts.people import People
        from taxonomy.parts.restorations import Restorations
        from taxonomy.parts.statements import Statements
        from taxonomy.parts.unplaced import UnplacedNames
        from taxonomy.planning.part import register_part

        parts = Amendments, Literature, Statements, Operations, People, Facts, Bibliography, UnplacedNames
        for part_type in (*parts, Duplicates, Restorations):
            register_part(part_type)
        register_handler(REASON, reason)
        register_reasoner(SURVEY, make_survey)
        finish_upgrades_with(complete_derived_tables)
