"""Gunicorn reads this module as its configuration when `secundum web` starts it."""

import os

from secundum.processes import stop_with

PARENT = "SECUNDUM_WEB_PROCESS"


def when_ready(server: object) -> None:
    """Stop with `secundum web`, which cannot stop Gunicorn if it is killed, and would leave its port taken."""
    stop_with(int(os.environ[PARENT]))
