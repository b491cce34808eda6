"""This module makes throw-away installations, and runs their commands as a user would."""

import csv
import http.client
import io
import os
import re
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlsplit

import psycopg2

CHECKOUT = Path(__file__).resolve().parent.parent

# A child's peak memory starts at its parent's, and ours has held a million names. So a small process stands between.
_METER = """
import resource, subprocess, sys, time
started = time.perf_counter()
status = subprocess.call(sys.argv[1:], stdout=subprocess.DEVNULL)
print(time.perf_counter() - started, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1000)
sys.exit(status)
"""


def _command(arguments: tuple[object, ...]) -> list[str]:
    return [sys.executable, "-P", "-m", "secundum", *map(str, arguments)]


def rows_in(text: str) -> list[dict[str, str]]:
    return list(csv.DictReader(io.StringIO(text)))


class Cost(NamedTuple):
    seconds: float
    megabytes: float


class Installation:
    def __init__(self, folder: Path, server: str = "", source: Path = CHECKOUT) -> None:
        """Run the code in `source` on SQLite, or in a new database on the PostgreSQL `server` if one is given."""
        self.folder, self.server, self.port = folder, server, 0
        self.log = folder.with_name(f"{folder.name}.log")
        self.name = re.sub(r"\W", "_", f"secundum_benchmark_{folder.name}")
        self.env = {
            key: value
            for key, value in os.environ.items()
            # An installed Secundum does not compile its modules at every start.
            if not key.startswith(("SECUNDUM_", "DATABASE_URL", "PYTHONDONTWRITEBYTECODE"))
        }
        self.env |= {
            "PYTHONPATH": str(source),
            "SECUNDUM_HOME": str(folder),
            "SECUNDUM_QUEUE": self.name,
            "DJANGO_SETTINGS_MODULE": "secundum.settings",
        }
        if server:
            self.env["DATABASE_URL"] = urlsplit(server)._replace(path=f"/{self.name}").geturl()
        else:
            self.env.pop("CELERY_BROKER_URL", None)

    def create(self) -> "Installation":
        self.drop()
        self._administer(f"CREATE DATABASE {self.name}")
        self.run("publish")
        return self

    def drop(self) -> None:
        self._administer(f"DROP DATABASE IF EXISTS {self.name} WITH (FORCE)")

    def _administer(self, statement: str) -> None:
        if self.server:
            with closing(psycopg2.connect(self.server)) as connection:
                connection.autocommit = True
                connection.cursor().execute(statement)

    def start(self, *arguments: object) -> subprocess.Popen[bytes]:
        return self._start(_command(arguments), subprocess.DEVNULL)

    def _start(self, command: list[str], output: int) -> subprocess.Popen[bytes]:
        with self.log.open("ab") as log:
            return subprocess.Popen(command, env=self.env, stdout=output, stderr=log, start_new_session=True)

    def run(self, *arguments: object) -> Cost:
        """Run a command, and return its time and its peak memory."""
        process = self._start([sys.executable, "-c", _METER, *_command(arguments)], subprocess.PIPE)
        cost = process.communicate()[0]
        if process.returncode:
            sys.exit(f"secundum {arguments[0]} failed:\n{self.log.read_text()[-3000:]}")
        return Cost(*map(float, cost.split()))

    def output(self, *arguments: object) -> str:
        """Run a command, and return what it prints."""
        done = subprocess.run(_command(arguments), env=self.env, capture_output=True, text=True)
        if done.returncode:
            sys.exit(done.stderr)
        return done.stdout

    def package_folder(self) -> Path:
        """Return the folder from which this installation's commands import `secundum`."""
        command = [sys.executable, "-P", "-c", "import secundum; print(secundum.__path__[0])"]
        return Path(subprocess.check_output(command, env=self.env, text=True).strip()).resolve()

    def load_demo(self) -> None:
        """Serve the demo until the portal says that it is ready, since no other command loads it."""
        self.log.write_bytes(b"")
        with self.log.open("ab") as log:
            server = self._start(_command(("serve", "--demo", "--port", 0)), log.fileno())
        try:
            while "Ctrl-C" not in self.log.read_text():
                if server.poll() is not None:
                    sys.exit(f"secundum serve --demo failed:\n{self.log.read_text()}")
                time.sleep(0.2)
        finally:
            server.terminate()
            server.wait()

    def run_baseline(self, *arguments: object) -> str:
        """Call a function of baselines.py with this installation's settings, and return its result."""
        script = Path(__file__).with_name("baselines.py")
        return subprocess.check_output(
            [sys.executable, script, *map(str, arguments)], env=self.env, text=True
        ).strip()

    @contextmanager
    def serving(self) -> Iterator[None]:
        with socket.create_server(("127.0.0.1", 0)) as free:
            self.port = free.getsockname()[1]
        processes = [self.start("web", "--bind", f"127.0.0.1:{self.port}"), self.start("worker")]
        try:
            for _ in range(600):
                with suppress(OSError):
                    if self.ask("/health")[0] == 200:
                        break
                time.sleep(0.2)
            yield
        finally:
            for process in processes:
                os.killpg(process.pid, signal.SIGKILL)
                process.wait()

    def ask(self, path: str, method: str = "GET", **headers: str) -> tuple[int, bytes]:
        with closing(http.client.HTTPConnection("127.0.0.1", self.port, timeout=600)) as connection:
            connection.request(method, path, headers=headers)
            response = connection.getresponse()
            return response.status, response.read()

    def seconds_for(self, path: str) -> float:
        started = time.perf_counter()
        if (status := self.ask(path)[0]) != 200:
            sys.exit(f"{path} answered {status}.")
        return time.perf_counter() - started
