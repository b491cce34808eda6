"""A copy, and how far it has come."""

import json
from collections.abc import Iterator

from exports.following.sources import Gap, Position, Source
from exports.following.targets import Target
from ledger.database.batches import batches
from ledger.formats.change_sets import changes_in
from ledger.storage.local_files import LocalFile
from ledger.storage.shared_files import SharedFile


class Copy:
    """Its position is saved after each patch, so one that was interrupted is simply applied again."""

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
        """None until it has been loaded."""
        saved = self._saved().get("position")
        return Position(*saved) if saved else None

    def forget(self) -> None:
        self._save(position=None)

    def advance(self) -> Iterator[Position]:
        """To the source's newest revision, giving each position on the way."""
        position = self.position
        if position is None:
            graphs = self.source.graphs()
            with self.source.start() as (position, quads):
                # Those of an earlier base address too.
                self._save(graphs=sorted({*graphs, *self._saved().get("graphs", ())}))
                self.target.clear(self._saved()["graphs"])
                self.target.load(quads)
            self._save(position=position)
            yield position
        for step in self.source.operations_after(position):
            if (step.position.revision, step.previous_patch) != (position.revision + 1, position.patch):
                raise Gap(
                    f"The patch of revision {step.position.revision} does not follow revision {position.revision}."
                )
            self.target.apply(change for batch in batches(step.lines) for change in changes_in(batch))
            self._save(position=(position := step.position))
            yield position
