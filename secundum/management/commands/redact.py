"""The `redact` command removes a text from everything that is stored or served."""

import sys
from argparse import ArgumentParser
from typing import Any

from ledger.actions import operator_account
from ledger.command_line.base import SecundumCommand
from ledger.errors import Refusal
from ledger.models import Job, Redaction
from secundum.redaction.actions import preview_redaction, request_redaction, run_redaction
from secundum.redaction.search import Search
from taxonomy.vocabulary.findings import listed


class Command(SecundumCommand):
    help = "Remove a text, such as a person's name, from the history and from every stored file. It cannot be undone."
    may_start_installation = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("text", metavar="TEXT", help="- reads it from standard input")
        parser.add_argument("--reason", default="", metavar="R", help="for the public record")
        parser.add_argument("--preview", action="store_true", help="list the places, and change nothing")
        parser.add_argument(
            "--inside-words", action="store_true", help="also where it is part of a longer word"
        )

    def handle(self, *args: Any, **options: Any) -> None:
        text = sys.stdin.read() if options["text"] == "-" else options["text"]
        if not (options["preview"] or options["reason"].strip()):
            raise Refusal("Give the reason with --reason. It stays on record.")
        unfinished = [] if options["preview"] else list(Redaction.objects.filter(finished=None))
        with self.showing_progress():
            for redaction in unfinished:
                self._carry_out(redaction)
            search = preview_redaction(text, operator_account(), inside_words=options["inside_words"])
            self._show(search)
            if not search.places and not unfinished:
                raise Refusal("The text is stored nowhere, so nothing was redacted.")
            if search.places and not options["preview"]:
                if (
                    sys.stdin.isatty()
                    and input("This cannot be undone. Type yes to go on: ").strip() != "yes"
                ):
                    raise Refusal("Nothing was redacted.")
                self._carry_out(
                    request_redaction(
                        text, options["reason"], operator_account(), inside_words=options["inside_words"]
                    )
                )

    def _carry_out(self, redaction: Redaction) -> None:
        outcome = run_redaction(redaction.job)
        Job.objects.filter(pk=redaction.job_id).update(state=Job.State.DONE, log=outcome)
        self.stdout.write(outcome)

    def _show(self, search: Search) -> None:
        for kind, count in search.counts.items():
            self.stdout.write(f"{kind.capitalize()}: {count:,}")
            for place in (place for place in search.places if place.kind == kind):
                self.stdout.write("  " + "  ".join(filter(None, [place.label, place.excerpt])))
        for caution in search.cautions:
            self.say(caution)
        if words := list(search.masker.longer_words):
            self.say(
                f"The text stays inside longer words: {listed(words)}. --inside-words removes it there too."
            )
