"""The `release` command cuts a numbered release."""

from argparse import ArgumentParser
from typing import Any

from django.conf import settings

from exports.releases.building import build_release
from ledger.actions import operator_account
from ledger.command_line.base import SecundumCommand
from ledger.models import Job
from ledger.releases import request_release


class Command(SecundumCommand):
    help = "Cut a numbered release of the newest revision, and wait for it."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--note", default="", metavar="TEXT", help="for its release note")

    def handle(self, *args: Any, **options: Any) -> None:
        release = request_release(operator_account(), options["note"])
        outcome = build_release(release.job)
        Job.objects.filter(pk=release.job_id).update(state=Job.State.DONE, log=outcome)
        self.stdout.write(f"{outcome} It is at {settings.BASE_URL}{release.path}")
