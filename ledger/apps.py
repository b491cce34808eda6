"""Sets up the ledger app when Django starts."""

from django.apps import AppConfig

from ledger.database.lookups import allow_large_prefetches


class LedgerConfig(AppConfig):
    name = "ledger"

    def ready(self) -> None:
        allow_large_prefetches()
