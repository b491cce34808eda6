"""These helpers run Secundum as its users do: in real processes, on the database and broker that the environment names."""

import os
import re
import shutil
import signal
import subprocess
import sys
import time
import uuid
from contextlib import closing, contextmanager, suppress
from urllib.parse import urlsplit
from urllib.request import ProxyHandler, build_opener

import psycopg2
import redis

COMMAND = [sys.executable, "-P", "-m", "secundum"]


def wait_until(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "It did not happen in time."
        time.sleep(0.2)
    return result


def fetch(url, as_text=True):
    with build_opener(ProxyHandler({})).open(url, timeout=60) as response:
        return response.read().decode() if as_text else response.read()


def process_group_is_gone(group):
    listing = subprocess.run(["ps", "-A", "-o", "pgid=,stat="], capture_output=True, text=True, check=True)
    return not re.search(rf"^\s*{group} [^Z]", listing.stdout, re.MULTILINE)


class Installation:
    def __init__(self, folder, template=None):
        """Prepare an installation in `folder`. Copying a `template` is quicker than a first run."""
        self.folder = folder
        self.name = f"secundum_test_{uuid.uuid4().hex}"
        self.env = {key: value for key, value in os.environ.items() if key != "DJANGO_SETTINGS_MODULE"}
        self.env |= {"SECUNDUM_HOME": str(folder / "home"), "SECUNDUM_QUEUE": self.name}
        if template:
            shutil.copytree(template.folder / "home", folder / "home")
        self.server_url = self.env.pop("DATABASE_URL", "")
        if self.server_url.startswith("postgres"):
            self._administer(
                f"CREATE DATABASE {self.name} TEMPLATE {template.name if template else 'template1'}"
            )
            self.env["DATABASE_URL"] = urlsplit(self.server_url)._replace(path=f"/{self.name}").geturl()

    def remove(self):
        if self.server_url.startswith("postgres"):
            self._administer(f"DROP DATABASE {self.name} WITH (FORCE)")
        if os.environ.get("CELERY_BROKER_URL", "").startswith("redis"):
            with redis.from_url(os.environ["CELERY_BROKER_URL"]) as broker:
                broker.delete(self.name, f"_kombu.binding.{self.name}")

    def _administer(self, statement):
        with closing(psycopg2.connect(self.server_url)) as connection:
            connection.autocommit = True
            connection.cursor().execute(statement)

    def write(self, name, text):
        (self.folder / name).write_text(text)
        return name

    def start(self, *arguments, **env):
        pipes = {
            "stdin": subprocess.DEVNULL,
            "stdout": subprocess.PIPE,
            "stderr": subprocess.PIPE,
            "text": True,
        }
        return subprocess.Popen(
            [*COMMAND, *map(str, arguments)], env=self.env | env, cwd=self.folder, **pipes
        )

    def run(self, *arguments, status=0, **env):
        process = self.start(*arguments, **env)
        output, messages = process.communicate(timeout=300)
        assert "Traceback" not in messages
        assert process.returncode == status, messages
        return subprocess.CompletedProcess(arguments, status, output, messages)

    def shell(self, script):
        return self.run("shell", "--no-imports", "-c", script).stdout

    @contextmanager
    def serving(self, *arguments):
        log = self.folder / "serve.log"
        with log.open("w") as output:
            process = subprocess.Popen(
                [*COMMAND, "serve", "--port", "0", *arguments],
                env=self.env,
                cwd=self.folder,
                stdout=output,
                stderr=output,
                start_new_session=True,
            )
        try:
            wait_until(lambda: "Ctrl-C" in log.read_text() or process.poll() is not None)
            assert process.poll() is None, log.read_text()
            process.url = re.search(r"http://127\.0\.0\.1:\d+", log.read_text())[0]
            process.log = log
            yield process
            assert "Traceback" not in log.read_text()
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()
