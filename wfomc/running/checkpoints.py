"""A folder that keeps a run's finished counts, and the states of an unfinished one.

The manifest is one line of JSON under a line with its digest. It is replaced whole, and only after
the files that it lists are on the disk, so the folder always holds one good state.
"""

import fcntl
import json
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from hashlib import sha256
from typing import Any

from wfomc.arithmetic.decimals import Rounded
from wfomc.arithmetic.exact import Exact, polynomial, terms_of
from wfomc.errors import BackendError, InputError
from wfomc.formats.files import replacing
from wfomc.running.release import release
from wfomc.running.store import Store, Stored, sync_path

FORMAT = 1
_HEADING = "wfomc checkpoint, format"
# A run that was killed may hold its lock a moment longer.
_LOCK_SECONDS = 2
_SAVE_SECONDS = 1  # between quick counts


class Checkpoint:
    def __init__(self, folder: str, identity: str) -> None:
        """Precondition: this process holds the folder's lock."""
        self.folder = folder
        self.store = Store(os.path.join(folder, "checkpoint.states"))
        # By name, what an unfinished count needs. Its "files" are the fields of `Stored` objects.
        self.unfinished: dict[str, dict[str, Any]] = {}
        self._counts: dict[str, Any] = {}
        self._identity = identity
        self._manifest = os.path.join(folder, "checkpoint.json")
        if os.path.lexists(self._manifest) or os.path.lexists(self.store.folder):
            self._load()
        self.save()

    def count(self, name: str) -> Exact | Rounded | None:
        if (stored := self._counts.get(name)) is None:
            return None
        if isinstance(stored, dict):
            return Rounded(int(stored["mantissa"], 16), stored["exponent"], stored["certified"])
        return polynomial(
            (tuple(map(tuple, monomial)), Fraction(int(top, 16), int(bottom, 16)))
            for monomial, top, bottom in stored
        )

    def finish(self, name: str, count: Exact | Rounded) -> None:
        """It is on the disk after the next `save`."""
        self.unfinished.pop(name, None)
        if isinstance(count, Rounded):
            fields = f"{count.mantissa:x}", count.exponent, count.is_certified
            self._counts[name] = dict(
                zip(("mantissa", "exponent", "certified"), fields, strict=True)
            )
        else:
            terms = terms_of(count).items()
            self._counts[name] = [[m, f"{c.numerator:x}", f"{c.denominator:x}"] for m, c in terms]

    def save_if_due(self) -> None:
        if time.monotonic() - self._saved_at > _SAVE_SECONDS:
            self.save()

    def save(self) -> None:
        names = {name for state in self.unfinished.values() for name, *_ in state["files"]}
        content = {
            "wfomc": release(),
            "problem": self._identity,
            "counts": self._counts,
            "unfinished": self.unfinished,
        }
        body = json.dumps(content).encode()
        self.store.sync(names)
        with replacing(self._manifest) as file:
            file.write(f"{_HEADING} {FORMAT}, {sha256(body).hexdigest()}\n".encode() + body)
        with self.store.writing():
            sync_path(self.folder)
        self.store.keep_only(names)
        self._saved_at = time.monotonic()

    def _load(self) -> None:
        try:
            with open(self._manifest, "rb") as file:
                heading, body = file.readline().decode(errors="replace"), file.read()
        except OSError as error:
            raise self._refusal(f"is damaged: checkpoint.json: {error.strerror}") from None
        format, _, digest = heading.removeprefix(_HEADING).strip().partition(", ")
        if heading.startswith(_HEADING) and format.isdecimal() and format != str(FORMAT):
            raise self._refusal(f"is in format {format}, but this wfomc reads format {FORMAT}")
        if heading != f"{_HEADING} {FORMAT}, {digest}\n" or digest != sha256(body).hexdigest():
            raise self._refusal("is damaged: checkpoint.json fails its checksum")
        content = json.loads(body)
        if content["wfomc"] != release():
            raise self._refusal(f"is of wfomc {content['wfomc']}, but this is {release()}")
        if content["problem"] != self._identity:
            raise self._refusal("is of another problem, size or option")
        self._counts, self.unfinished = content["counts"], content["unfinished"]
        for row in (row for state in self.unfinished.values() for row in state["files"]):
            if not self.store.is_intact(Stored(*row)):
                raise self._refusal(
                    f"is damaged: the file {row[0]} is missing or fails its checksum"
                )

    def _refusal(self, why: str) -> InputError:
        return InputError(f"the checkpoint {self.folder} {why}; remove it, or name another folder")


@contextmanager
def opened(folder: str, identity: str) -> Iterator[Checkpoint]:
    try:
        os.makedirs(folder, exist_ok=True)
        lock = os.open(os.path.join(folder, "checkpoint.lock"), os.O_RDWR | os.O_CREAT, 0o666)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", error)
        raise InputError(f"cannot keep a checkpoint in {folder}: {reason}") from None
    try:
        _acquire(lock, folder)
        checkpoint = Checkpoint(folder, identity)
        try:
            yield checkpoint
        except BackendError as error:
            note = f"{folder} keeps its last good state, and the same command goes on from there"
            raise BackendError(error.message, error.place, error.note or note) from None
    finally:
        os.close(lock)


def _acquire(lock: int, folder: str) -> None:
    deadline = time.monotonic() + _LOCK_SECONDS
    while True:
        try:
            return fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            if time.monotonic() > deadline:
                raise InputError(f"another run is using the checkpoint {folder}") from None
            time.sleep(0.05)
        except OSError as error:
            raise InputError(f"cannot lock the checkpoint {folder}: {error.strerror}") from None
