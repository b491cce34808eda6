"""Starts Django and runs the `secundum` command."""

import gc
import io
import os
import sys
from importlib.metadata import version

import django
from django.core.exceptions import ImproperlyConfigured
from django.core.management import execute_from_command_line, load_command_class

from secundum.home import demo_folder, home_folder, served_address

COMMANDS = {
    "serve": "secundum",
    "import": "curation",
    "compare": "curation",
    "resolve": "curation",
    "link": "curation",
    "repair": "curation",
    "align": "curation",
    "publish": "exports",
    "export": "exports",
    "query": "exports",
    "release": "exports",
    "follow": "exports",
    "verify": "exports",
    "rebuild": "exports",
    "adduser": "curation",
    "closeuser": "secundum",
    "backup": "secundum",
    "restore": "secundum",
    "redact": "secundum",
    "tidy": "secundum",
    "web": "secundum",
    "worker": "secundum",
    "scheduler": "secundum",
}
DJANGO_COMMANDS_NEEDING_TABLES = {"createsuperuser", "changepassword", "shell"}


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # A terminal may lack a name's letters.
    arguments = sys.argv[1:]
    command = arguments[0] if arguments else "--help"
    if command == "--version":
        print(version("secundum"))
        return
    if command == "serve" and "--demo" in arguments:
        _keep_demo_apart()
    if command != "serve" and not os.environ.get("SECUNDUM_BASE_URL"):
        # Otherwise a query from a bare shell would publish everything again under another address.
        os.environ["SECUNDUM_BASE_URL"] = served_address(home_folder())
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "secundum.settings")
    try:
        gc.disable()  # What is imported stays, and looking through it again and again slows the start.
        django.setup()
        gc.freeze()
        gc.set_threshold(50_000, 20, 100)  # A large plan is millions of objects, and hardly any garbage.
        gc.enable()
    except (ImproperlyConfigured, ValueError) as error:
        sys.exit(str(error))
    if command in ("-h", "--help"):
        print(_overview())
        return
    if command in DJANGO_COMMANDS_NEEDING_TABLES:
        from ledger.database.installation import prepare_installation

        prepare_installation()
    try:
        execute_from_command_line(["secundum", *arguments])
    finally:
        gc.freeze()  # Otherwise Python would spend time freeing a large plan before it exits.


def _keep_demo_apart() -> None:
    # History is never erased, so examples must not land where real work will go by default.
    if not os.environ.get("SECUNDUM_HOME"):
        os.environ["SECUNDUM_HOME"] = str(demo_folder())


def _overview() -> str:
    lines = [f"  {name:11}{load_command_class(app, name).help}" for name, app in COMMANDS.items()]
    return "\n".join(["usage: secundum COMMAND [--help]", "", *lines])
