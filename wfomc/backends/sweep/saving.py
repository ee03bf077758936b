"""What a sweep goes back to: its place in a checkpoint, or else a snapshot in scratch files."""

from copy import copy
from typing import Any, NamedTuple

from wfomc.arithmetic.exact import Exact, integer_from, text_of
from wfomc.backends.sweep.pieces import Gain, Piece, files_of
from wfomc.backends.sweep.recipe import Recipe
from wfomc.running.checkpoints.folder import Checkpoint, listed_files
from wfomc.running.checkpoints.values import as_json
from wfomc.running.store import Store, Stored


class Progress(NamedTuple):
    gain: Gain  # so far
    top: int  # the level that the sweep began at
    pieces: list[Piece]


def progress_in(state: dict[str, Any]) -> Progress:
    files = listed_files(state)
    pieces = [
        Piece(piece["level"], piece["low"], piece["high"], piece["span"], files[piece["file"]])
        for piece in state["pieces"]
    ]
    return Progress(Gain(integer_from(state["total"]), state["work"]), state["top"], pieces)


class Snapshot:
    """Stands in for a checkpoint, so that a lost worker does not lose the whole count."""

    def __init__(self, store: Store) -> None:
        """Precondition: the store is the sweep's own."""
        self._store = store
        self._progress: Progress | None = None

    def progress(self) -> Progress | None:
        """As it was last saved."""
        return self._progress

    def save(self, progress: Progress) -> None:
        """Precondition: the pieces are in files."""
        # The files may grow, by a later save that fails halfway. The copies keep today's lengths.
        files: dict[object, Stored] = {file: copy(file) for file in files_of(progress.pieces)}
        pieces = [piece._replace(data=files[piece.data]) for piece in progress.pieces]
        self._progress = progress._replace(pieces=pieces)
        self._store.keep_only({file.name for file in files.values()})


class SavedSweep:
    """`name` is that of the problem which it counts. The strategy only serves the time estimate."""

    def __init__(
        self, checkpoint: Checkpoint, name: str, recipe: Recipe, strategy: dict[str, Any]
    ) -> None:
        self._checkpoint, self._name = checkpoint, name
        self.recipe, self.strategy = recipe, strategy

    @classmethod
    def found(cls, checkpoint: Checkpoint, name: str) -> "SavedSweep | None":
        if (state := checkpoint.sweeps.get(name)) is None:
            return None
        recipe = Recipe.from_bytes(checkpoint.store.read(listed_files(state)[state["recipe"]]))
        return cls(checkpoint, name, recipe, state["strategy"])

    def progress(self) -> Progress | None:
        """As it was last saved."""
        state = self._checkpoint.sweeps.get(self._name)
        return None if state is None else progress_in(state)

    def save(self, progress: Progress) -> None:
        """Precondition: the pieces are in files."""
        checkpoint, (gain, top, pieces) = self._checkpoint, progress
        if (state := checkpoint.sweeps.get(self._name)) is None:
            recipe = checkpoint.store.append(self, [self.recipe.as_bytes()])
        else:
            recipe = listed_files(state)[state["recipe"]]
        checkpoint.sweeps[self._name] = {
            "recipe": recipe.name,
            "strategy": self.strategy,
            "total": text_of(gain.total),
            "work": gain.work,
            "top": top,
            "files": {
                file.name: {"length": file.length, "crc32": file.checksum}
                for file in (recipe, *files_of(pieces))
            },
            "pieces": [
                {"level": level, "low": low, "high": high, "span": span, "file": data.name}
                for level, low, high, span, data, _ in pieces
                if isinstance(data, Stored)
            ],
        }
        checkpoint.save()

    def finish(self, count: Exact) -> None:
        self._checkpoint.sweeps.pop(self._name, None)
        self._checkpoint.counts[self._name] = as_json(count)
        self._checkpoint.save()
