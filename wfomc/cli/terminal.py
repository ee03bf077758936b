"""Results on standard output; notes, errors and progress on standard error."""

import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from wfomc.errors import BackendError, WfomcError, WfomcWarning, printable
from wfomc.notices import Notice
from wfomc.running import processes

_QUIET_SECONDS = 0.5
_SPINNER = "|/-\\"
# The status is drawn after the cursor, without wrapping, so it can follow half a line of terms.
_DRAW = "\x1b7\x1b[?7l\x1b[2m  {}\x1b[0m\x1b[K\x1b[?7h\x1b8"
_ERASE = "\x1b[K"


class Terminal:
    def __init__(self) -> None:
        self.status = "counting"
        self._started = time.monotonic()
        self._drawn = ""
        self._detail = ""

    @contextmanager
    def showing_progress(self) -> Iterator[None]:
        is_live = sys.stderr.isatty() and os.environ.get("TERM") != "dumb"
        try:
            with processes.heartbeat(self._draw if is_live else lambda: None):
                yield
        finally:
            self._erase()

    def write(self, text: str) -> None:
        self._erase()
        try:
            encoding = sys.stdout.encoding or "utf-8"
            sys.stdout.write(
                text if text.isascii() else text.encode(encoding, "replace").decode(encoding)
            )
            sys.stdout.flush()
        except BrokenPipeError:
            raise
        except OSError as error:
            # Python would try the same bytes again at exit.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            raise BackendError(f"cannot write the output: {error.strerror}") from None

    def note(self, text: str) -> None:
        self._erase()
        with suppress(OSError):
            print(printable(text), file=sys.stderr, flush=True)

    def report(self, error: WfomcError | WfomcWarning) -> None:
        self.note(str(error) if error.place else f"wfomc: {error}")

    def hear(self, notice: Notice) -> None:
        if isinstance(notice, str):
            self._detail = f", {notice}"
        else:
            self.report(notice)

    def _draw(self) -> None:
        elapsed = time.monotonic() - self._started
        status = printable(self.status + self._detail)
        text = f"{_SPINNER[int(4 * elapsed) % 4]} {status}, {elapsed:.0f} s"
        if elapsed > _QUIET_SECONDS and text != self._drawn:
            self._drawn = text
            print(_DRAW.format(text), end="", file=sys.stderr, flush=True)

    def _erase(self) -> None:
        if self._drawn:
            self._drawn = ""
            print(_ERASE, end="", file=sys.stderr, flush=True)
