"""The `verify` command checks all that is derived against the approved records."""

from typing import Any

from exports.actions import published
from exports.publication.verification import history_faults, store_faults
from ledger.command_line.base import SecundumCommand
from ledger.errors import Refusal

SHOWN = 20


class Command(SecundumCommand):
    help = "Check the invariants, the derived tables and the RDF against the approved records."
    may_start_installation = False

    def handle(self, *args: Any, **options: Any) -> None:
        count = 0
        with published() as checkpoint:
            for fault in history_faults():
                count += 1
                self._show(fault, count)
            # The RDF is made from the derived tables, so it cannot be judged while they are wrong.
            for fault in () if count else store_faults(checkpoint):
                count += 1
                self._show(fault, count)
        if count:
            raise Refusal(f"Faults found: {count:,}. `secundum rebuild` remakes all that is derived.")
        self.stdout.write(
            f"Revision {checkpoint.edition.revision} is sound: invariants, derived tables and RDF agree."
        )

    def _show(self, fault: str, count: int) -> None:
        if count <= SHOWN:
            self.say(fault)
