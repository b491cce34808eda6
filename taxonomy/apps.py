from django.apps import AppConfig


class TaxonomyConfig(AppConfig):
    name = "taxonomy"

    def ready(self) -> None:
        from ledger.jobs import register_handler
        from taxonomy.alignment.jobs import REASON, reason, register_reasoner
        from taxonomy.alignment.survey import SURVEY, make_survey

        register_handler(REASON, reason)
        register_reasoner(SURVEY, make_survey)
