"""Lets a test cause a fault in a real process at a known point of its work.

Python loads this by itself from PYTHONPATH. A file in the folder TRIPWIRES arms the function in POINTS that it is
named after. The first process to call that function removes the file, and suffers the fault that the file names.
"""

import functools
import importlib.machinery
import os
import resource
import signal
import sys
from pathlib import Path

POINTS = {
    "curation.proposals.stored_drafts": "store_rows",
    "taxonomy.history.derivation": "refresh",
    "exports.publication.patches": "write_patch",
    "exports.publication.checkpoints": "make_checkpoint",
    "exports.publication.dumps": "write_dump",
    "secundum.backups.tables": "read_table",
}


def wired(function):
    """Wrap a function so that it suffers the fault in its tripwire's file, if there is one."""

    @functools.wraps(function)
    def call(*arguments, **options):
        wire = Path(os.environ["TRIPWIRES"]) / function.__name__
        try:
            fault = wire.read_text()
            wire.unlink()
        except FileNotFoundError:
            return function(*arguments, **options)
        limits = resource.getrlimit(resource.RLIMIT_FSIZE)
        try:
            if fault == "no room":
                resource.setrlimit(resource.RLIMIT_FSIZE, (2000, limits[1]))
            return None if fault == "kill before" else function(*arguments, **options)
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)
            if fault.startswith("kill"):
                os.kill(os.getpid(), signal.SIGKILL)

    return call


class Finder:
    """This import hook wires each function in POINTS as its module is loaded."""

    @staticmethod
    def find_spec(name, path=None, target=None):
        if name not in POINTS:
            return None
        spec = importlib.machinery.PathFinder.find_spec(name, path)
        load = spec.loader.exec_module

        def load_and_wire(module):
            load(module)
            setattr(module, POINTS[name], wired(getattr(module, POINTS[name])))

        spec.loader.exec_module = load_and_wire
        return spec


sys.meta_path.insert(0, Finder)
