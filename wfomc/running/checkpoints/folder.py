"""The folder and its manifest.

The manifest is JSON under a line with its format and its digest. It is replaced whole, and only
after the files that it lists are on the disk, so the folder always holds one good state.
"""

import json
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from hashlib import sha256
from typing import Any

from wfomc.arithmetic.decimals import Rounded
from wfomc.arithmetic.exact import Exact
from wfomc.errors import BackendError, InputError
from wfomc.formats.files import replacing
from wfomc.grounding.ground_problem import GroundProblem
from wfomc.logic.problem import Problem
from wfomc.running.checkpoints import format_1
from wfomc.running.checkpoints.locks import locked
from wfomc.running.checkpoints.questions import Question, sizes_text
from wfomc.running.checkpoints.values import as_json, value_from
from wfomc.running.release import release
from wfomc.running.store import Store, Stored, sync_path

FORMAT = 6
_READABLE = [str(number) for number in range(1, FORMAT + 1)]
_HEADING = "wfomc checkpoint, format"
_SAVE_SECONDS = 1  # between quick counts

_Counts = dict[tuple[int, ...], Exact | Rounded]


def listed_files(sweep: dict[str, Any]) -> dict[str, Stored]:
    return {name: Stored(name, f["length"], f["crc32"]) for name, f in sweep["files"].items()}


class Checkpoint:
    """Changes are on the disk after the next `save`."""

    def __init__(self, folder: str, question: Question) -> None:
        """Precondition: this process holds the folder's lock."""
        self.folder = folder
        self.store = Store(os.path.join(folder, "checkpoint.states"))
        self._manifest = os.path.join(folder, "checkpoint.json")
        self._question, self._by = question.as_json(), question.by
        is_used = os.path.lexists(self._manifest) or os.path.lexists(self.store.folder)
        content = self._load(question) if is_used else {}
        self._results: dict[str, list[Any]] = content.get("results", {})
        # Finished and unfinished sweeps, as JSON, by the name of the problem that each counts.
        self.counts: dict[str, Any] = content.get("counts", {})
        self.sweeps: dict[str, dict[str, Any]] = content.get("sweeps", {})
        # The searches of `tables`, by the same names. A finished one has no paths.
        self.searches: dict[str, dict[str, Any]] = content.get("searches", {})
        # The counts and sweeps of format 1, by its names, as far as no count has taken them over.
        self.inherited: dict[str, dict[str, Any]] = content.get(
            "inherited", {"counts": {}, "sweeps": {}}
        )
        for file in self._files():
            if not self.store.is_intact(file):
                why = f"is damaged: the file {file.name} is missing or fails its checksum"
                raise self._refusal(why)
        self.save()

    @property
    def has_sweeps(self) -> bool:
        """Finished or not, and of any format."""
        return bool(self.sweeps or self.counts or self.searches or any(self.inherited.values()))

    def result(self, problem: Problem | GroundProblem) -> _Counts | None:
        """What the run has found at this problem's sizes."""
        if (stored := self._results.get(sizes_text(problem))) is None:
            return None
        if self._by[1:]:
            return {tuple(entry["sizes"]): value_from(entry["count"]) for entry in stored}
        return {(size,) if self._by else (): value_from(v) for size, v in enumerate(stored)}

    def add_result(self, problem: Problem | GroundProblem, counts: _Counts) -> None:
        """By one predicate, the sizes go without saying: they are 0, 1, 2 and so on."""
        self._results[sizes_text(problem)] = [
            {"sizes": sizes, "count": as_json(value)} if self._by[1:] else as_json(value)
            for sizes, value in counts.items()
        ]
        if time.monotonic() - self._saved_at > _SAVE_SECONDS:
            self.save()

    def save(self) -> None:
        names = {file.name for file in self._files()}
        content = {
            "written by": f"wfomc {release()}",
            "question": self._question,
            "results": self._results,
            "counts": self.counts,
            "sweeps": self.sweeps,
            "searches": self.searches,
            **({"inherited": self.inherited} if any(self.inherited.values()) else {}),
        }
        body = json.dumps(content).encode() + b"\n"
        self.store.sync(names)
        with replacing(self._manifest) as file:
            file.write(f"{_HEADING} {FORMAT}, {sha256(body).hexdigest()}\n".encode() + body)
        with self.store.writing():
            sync_path(self.folder)
        self.store.keep_only(names)
        self._saved_at = time.monotonic()

    def _files(self) -> Iterator[Stored]:
        for sweep in (*self.sweeps.values(), *self.inherited["sweeps"].values()):
            yield from listed_files(sweep).values()

    def _load(self, question: Question) -> dict[str, Any]:
        try:
            with open(self._manifest, "rb") as file:
                heading, body = file.readline().decode(errors="replace"), file.read()
        except OSError as error:
            raise self._refusal(f"is damaged: checkpoint.json: {error.strerror}") from None
        format, _, digest = heading.removeprefix(_HEADING).strip().partition(", ")
        if heading.startswith(_HEADING) and format.isdecimal() and format not in _READABLE:
            raise InputError(
                f"the checkpoint {self.folder} is in format {format}, but this wfomc reads formats "
                f"up to {FORMAT}; upgrade wfomc, or name another folder"
            )
        if heading != f"{_HEADING} {format}, {digest}\n" or digest != sha256(body).hexdigest():
            raise self._refusal("is damaged: checkpoint.json fails its checksum")
        content: dict[str, Any] = json.loads(body)
        if format == "1":
            if content["problem"] != format_1.identity(question):
                raise self._refusal("is of another problem, size or option")
            return format_1.migrated(content, question)
        for key, ours in self._question.items():
            if (theirs := content["question"][key]) != ours:
                texts = f"{json.dumps(theirs)}, and this run has {json.dumps(ours)}"
                raise self._refusal(f"is of another problem, size or option: it has {key} {texts}")
        return content

    def _refusal(self, why: str) -> InputError:
        return InputError(f"the checkpoint {self.folder} {why}; remove it, or name another folder")


@contextmanager
def opened(folder: str, question: Question) -> Iterator[Checkpoint]:
    with locked(folder):
        checkpoint = Checkpoint(folder, question)
        try:
            yield checkpoint
        except BackendError as error:
            note = f"{folder} keeps its last good state, and the same command goes on from there"
            raise BackendError(error.message, error.place, error.note or note) from None
