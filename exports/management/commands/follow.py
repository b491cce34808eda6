"""The `follow` command keeps a copy of another portal's RDF current."""

import hashlib
import shutil
import time
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.conf import settings

from exports.following.copies import Copy
from exports.following.sources import Gap, Redacted, RemoteSource, portal_address
from exports.following.targets import LocalStore, SparqlStore
from exports.rdf.syntaxes import SYNTAXES, write_gzipped, write_rdf
from ledger.command_line.base import SecundumCommand, command_output
from ledger.errors import Refusal
from ledger.http.client import without_password
from ledger.storage.local_files import LocalFile, file_lock


class Command(SecundumCommand):
    help = "Keep a copy of another portal's RDF current, from a release and the patches after it."
    needs_installation = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("url", metavar="URL", help="the portal's address")
        parser.add_argument(
            "--folder",
            type=Path,
            metavar="DIR",
            help="for the copy and its position; default in the data folder",
        )
        destination = parser.add_mutually_exclusive_group()
        destination.add_argument(
            "--output",
            type=Path,
            metavar="FILE",
            help="also write the copy as its suffix says, or as N-Quads; - for standard output",
        )
        destination.add_argument(
            "--update-url", default="", metavar="URL", help="keep the copy in this SPARQL store instead"
        )
        parser.add_argument(
            "--every", type=float, metavar="SECONDS", help="keep asking; by default it asks once"
        )
        parser.add_argument("--restart", action="store_true", help="load the copy afresh")

    def handle(self, *args: Any, **options: Any) -> None:
        if options["every"] is not None and not 0 < options["every"] < 10**9:
            raise Refusal("--every takes a number of seconds above 0.")
        if (output := options["output"]) and not output.absolute().parent.is_dir():
            raise Refusal(f"The folder {output.parent} does not exist.")
        addresses = [
            without_password(url) for url in (portal_address(options["url"]), options["update_url"]) if url
        ]
        folder = options["folder"] or settings.HOME / "followed" / _digest(" ".join(addresses))
        folder.mkdir(parents=True, exist_ok=True)
        try:
            with file_lock(folder / "lock", wait=False):
                self._follow(folder, options)
        except BlockingIOError:
            raise Refusal(f"Another `follow` is at work in {folder}.") from None

    def _follow(self, folder: Path, options: dict[str, Any]) -> None:
        source, url, is_first = RemoteSource(options["url"], folder), options["update_url"], True
        while True:
            try:
                self._advance(
                    source, folder, url, options["output"], is_first=is_first, restart=options["restart"]
                )
                is_first = options["restart"] = False
            except Redacted as redacted:
                self.say(f"{redacted} The copy is loaded afresh.")
                # A store keeps the texts of deleted triples.
                shutil.rmtree(folder / "store", ignore_errors=True)
                options["restart"] = True
                continue
            except Gap as gap:
                raise Refusal(
                    f"There is a gap. {gap} The copy is as it was before that; --restart loads it afresh."
                ) from None
            except Refusal as refusal:
                if not options["every"]:
                    raise
                self.say(f"{refusal} Trying again.")
            if not options["every"]:
                return
            time.sleep(options["every"])

    def _advance(
        self,
        source: RemoteSource,
        folder: Path,
        url: str,
        output: Path | None,
        *,
        is_first: bool,
        restart: bool,
    ) -> None:
        """Bring the copy up to date once, and report its revision.

        The store is open only meanwhile, so that other programs can read it between two rounds.
        """
        is_lost = not url and not (folder / "store" / "CURRENT").exists()
        target = SparqlStore(url) if url else LocalStore(folder / "store")
        copy = Copy(
            source,
            target,
            LocalFile(
                folder / (f"position-{_digest(without_password(url))}.json" if url else "position.json")
            ),
        )
        if restart or is_lost:
            copy.forget()
        positions = list(copy.advance())
        if not positions and not is_first:
            return
        is_piped = str(output) == "-"
        if isinstance(target, LocalStore) and output:
            with command_output(output) as file:
                suffix = Path(output.name.removesuffix(".gz")).suffix[1:]
                syntax = next(
                    (name for name, form in SYNTAXES.items() if form.file_extension == suffix), "nquads"
                )
                (write_gzipped if output.suffix == ".gz" else write_rdf)(target.store, syntax, file)
        destination = without_password(url) if url else folder / "store"
        revision = copy.position.revision if copy.position else 0
        (self.say if is_piped else self.stdout.write)(f"The copy in {destination} holds revision {revision}.")
        self.stdout.flush()


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:16]
