"""The `closeuser` command closes an account and makes it anonymous."""

from argparse import ArgumentParser
from typing import Any

from ledger.actions import operator_account
from ledger.command_line.base import SecundumCommand
from ledger.errors import Refusal
from ledger.models import User
from secundum.redaction.accounts import close_account


class Command(SecundumCommand):
    help = "Close an account, and make it anonymous. It cannot be undone."
    may_start_installation = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("name", metavar="NAME")

    def handle(self, *args: Any, **options: Any) -> None:
        if (account := User.objects.filter(username=options["name"]).first()) is None:
            raise Refusal(f"There is no account “{options['name']}”.")
        close_account(account, operator_account())
        self.stdout.write(f"The account is closed. Its work is now shown as that of “{account}”.")
