"""Defines the `adduser` command, which adds an account."""

import secrets
import sys
from argparse import ArgumentParser
from getpass import getpass
from typing import Any

from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError

from curation.access.grants import ROLES
from curation.actions.access import add_account
from ledger.command_line.base import SecundumCommand
from ledger.errors import Refusal
from ledger.models import User


class Command(SecundumCommand):
    help = "Add an account. Asks for its password, or without a terminal makes one and prints it."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("username")
        parser.add_argument("--role", choices=ROLES, default="contributor", help="in every classification")
        parser.add_argument("--email", default="", help="for notifications and password reset")

    def handle(self, *args: Any, **options: Any) -> None:
        account = User(username=options["username"], email=options["email"])
        can_ask = sys.stdin.isatty()
        try:
            account.full_clean(exclude=["password"])
            password = _asked_password() if can_ask else secrets.token_urlsafe(12)
            validate_password(password, account)
        except ValidationError as error:
            raise Refusal(" ".join(error.messages)) from None
        add_account(account, password, ROLES[options["role"]])
        self.say(
            f"Added the {options['role']} {account.username}{'.' if can_ask else ', with the password:'}"
        )
        if not can_ask:
            self.stdout.write(password)


def _asked_password() -> str:
    password = getpass("Password: ")
    if getpass("Again: ") != password:
        raise Refusal("The two passwords differ.")
    return password
