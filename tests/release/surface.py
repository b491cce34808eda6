"""These helpers list what a version of the code offers, whatever its installation holds."""

import json
import re

from tests.release.comparing import as_set
from tests.release.opening import checksum

_DESCRIBE_PARSERS = """
import argparse, json
from django.core.management import BaseCommand, get_commands, load_command_class

inherited = {action.dest for action in BaseCommand().create_parser("", "")._actions}
described = {}
for name in %r:
    parser = load_command_class(get_commands()[name], name).create_parser("secundum", name)
    described[name] = [
        [action.option_strings, action.nargs, action.required, list(action.choices or ()), action.default]
        for action in parser._actions
        if action.dest not in inherited and action.help != argparse.SUPPRESS
    ]
print(json.dumps(described, default=str))
"""


def commands(installation):
    """Return each command's options. Django is asked for all the parsers in one process, which is much quicker than
    `--help`.
    """
    names = re.findall(r"^ +(\w+) ", installation.run("--help").stdout, re.MULTILINE)
    described = {}
    for name, arguments in json.loads(installation.shell(_DESCRIBE_PARSERS % names)).items():
        described[name] = {
            "required": [(flags or [nargs])[0] for flags, nargs, needed, *_ in arguments if needed]
        }
        for flags, nargs, _, choices, default in arguments:
            option = {"takes": nargs, "choices": as_set(choices), "default": default or None}
            described[name] |= dict.fromkeys(flags, option)
    return described


def finding_codes(source_folder):
    """Return each finding code's severity, as the manual gives it. Another test holds the manual equal to the code."""
    manual = (source_folder / "docs" / "findings.md").read_text()
    return dict(re.findall(r"^\| `([a-z-]+)` \| (error|warning|info) \|", manual, re.MULTILINE))


def documented_variables(source_folder):
    manual = (source_folder / "docs" / "commands.md").read_text()
    return as_set(re.findall(r"`(SECUNDUM_[A-Z_]+|[A-Z_]+_URL)`", manual))


def migrations(source_folder):
    files = sorted(source_folder.glob("*/migrations/0*.py"))
    return {file.relative_to(source_folder).as_posix(): checksum(file.read_bytes()) for file in files}
