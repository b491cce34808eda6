"""Defines `secundum serve`, which runs the portal and a worker on one machine."""

from argparse import ArgumentParser
from typing import Any

import waitress
from django.conf import settings
from django.core.wsgi import get_wsgi_application
from django.db import connection

from curation import demo
from curation.readers.limits import MAX_FILE_BYTES
from exports.actions import publish
from ledger.actions import OPERATOR
from ledger.command_line.base import SecundumCommand
from ledger.errors import Refusal
from ledger.models import User
from secundum.home import note_served_address
from secundum.processes import stop_on_signals, supervised

HOST = "127.0.0.1"
# Downloads may take half of them, and public queries eight more.
_THREADS = 40


class Command(SecundumCommand):
    help = "Run the portal and a Celery worker on this machine, until Ctrl-C."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--demo", action="store_true", help="with example data and accounts")
        parser.add_argument(
            "--port", type=int, default=8000, metavar="N", help="default 8000; 0 for any free one"
        )

    def handle(self, *args: Any, **options: Any) -> None:
        stop_on_signals()
        settings.HEAVY_REQUESTS = _THREADS // 2
        server = _bound_server(options["port"])
        if options["demo"]:
            settings.DEMO = True
            demo.load_demo()
        note_served_address(settings.HOME, settings.BASE_URL)
        publish()  # The base address or the mapping may have changed since the last revision.
        with supervised("worker"):
            self.stdout.write(f"Secundum is at http://{HOST}:{server.effective_port}/")
            self.stdout.write(_how_to_sign_in())
            self.stdout.write(f"Its files are in {settings.HOME}. Ctrl-C stops it.")
            self.stdout.flush()
            connection.close()
            server.run()


def _bound_server(port: int) -> Any:
    if not 0 <= port <= 65535:
        raise Refusal(f"{port} is not a port; use one from 0 to 65535.")
    try:
        return waitress.create_server(
            get_wsgi_application(),
            host=HOST,
            port=port,
            clear_untrusted_proxy_headers=not settings.BEHIND_PROXY,
            threads=_THREADS,
            max_request_body_size=MAX_FILE_BYTES + 2**20,
        )
    except OSError as error:
        raise Refusal(
            f"Cannot listen on port {port}: {error.strerror}. Choose another with --port."
        ) from None


def _how_to_sign_in() -> str:
    if settings.DEMO:
        return f"Sign in as {' or '.join(demo.ACCOUNTS)}, with the password {demo.PASSWORD}"
    if User.objects.filter(is_demo=False).exclude(username=OPERATOR).exists():
        return "Sign in with your account. `secundum adduser NAME --role ROLE` adds another."
    return "To sign in, first add an account: secundum adduser NAME --role administrator"
