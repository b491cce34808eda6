"""Brings a copy of the published RDF up to date, and remembers how far it has come."""

import json
from collections.abc import Iterator

from exports.following.sources import Gap, Position, Source
from exports.following.targets import Target
from ledger.database.batches import batches
from ledger.formats.change_sets import changes_in
from ledger.storage.local_files import LocalFile
from ledger.storage.shared_files import SharedFile


class Copy:
    """A copy applies a source's patches to a target store.

    Its position is saved after each patch, so a patch that was interrupted is simply applied again.
    """

    def __init__(self, source: Source, target: Target, state: SharedFile | LocalFile) -> None:
        self.source, self.target, self.state = source, target, state

    def _saved(self) -> dict:
        try:
            return dict(json.loads(self.state.read()))
        except (ValueError, TypeError):
            return {}

    def _save(self, **values: object) -> None:
        self.state.write(json.dumps(self._saved() | values).encode())

    @property
    def position(self) -> Position | None:
        """Return how far the copy has come, or None until it has been loaded."""
        saved = self._saved().get("position")
        return Position(*saved) if saved else None

    def forget(self) -> None:
        """Forget the position, so that the next advance loads the copy afresh."""
        self._save(position=None)

    def advance(self) -> Iterator[Position]:
        """Bring the copy up to the source's newest revision, yielding each position on the way."""
        position = self.position
        if position is None:
            graphs = self.source.graphs()
            with self.source.start() as (position, quads):
                # The graphs of an earlier base address are cleared too.
                self._save(graphs=sorted({*graphs, *self._saved().get("graphs", ())}))
                self.target.clear(self._saved()["graphs"])
                self.target.load(quads)
            self._save(position=position)
            yield position
        for patch in self.source.patches_after(position):
            if (patch.position.revision, patch.previous_patch) != (position.revision + 1, position.patch):
                raise Gap(
                    f"The patch of revision {patch.position.revision} does not follow revision {position.revision}."
                )
            self.target.apply(change for batch in batches(patch.lines) for change in changes_in(batch))
            self._save(position=(position := patch.position))
            yield position
