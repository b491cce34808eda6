"""These fixtures give what the release put out, and what today's code puts out for the same steps."""

import fcntl
import json
import os
import traceback

import pytest

from tests.release.opening import new_installation, released_outputs
from tests.release.steps import Steps


@pytest.fixture(scope="session")
def released():
    return released_outputs()


@pytest.fixture(scope="session")
def outputs_from(tmp_path_factory):
    """Take the steps once for the folder and once for the backup, however many processes run the tests."""
    shared = tmp_path_factory.getbasetemp()
    shared = shared.parent if "PYTEST_XDIST_WORKER" in os.environ else shared

    def section_of(source, section):
        saved = shared / f"release-{source}.json"
        with saved.with_suffix(".lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if not saved.exists():
                saved.write_text(json.dumps(_take_steps(tmp_path_factory.mktemp(source), source)))
        outputs = json.loads(saved.read_text())
        assert section in outputs, f"The steps stopped before this one.\n{outputs.get('failure')}"
        return outputs[section]

    return section_of


def _take_steps(folder, source):
    """Keep the sections from before a failure, so that their tests still say what they found."""
    steps = Steps(new_installation(folder), source)
    try:
        return steps.take_all()
    except Exception:
        return steps.outputs | {"failure": traceback.format_exc()}
    finally:
        steps.installation.remove()
