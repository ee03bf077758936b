"""Results on standard output; notes, errors and progress on standard error."""

import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from wfomc.errors import BackendError, InputError, WfomcError, WfomcWarning, printable
from wfomc.notices import Logged, Notice, Remark, write_to_log
from wfomc.running import processes

_QUIET_SECONDS, _LOG_SECONDS = 0.5, 60
_SPINNER = "|/-\\"
# The status is drawn after the cursor, without wrapping, so it can follow half a line of terms.
_DRAW = "\x1b7\x1b[?7l\x1b[2m  {}\x1b[0m\x1b[K\x1b[?7h\x1b8"
_ERASE = "\x1b[K"


class Terminal:
    def __init__(self, log: str | None = None) -> None:
        self.detail = ""  # how far the present count is
        self._status = "counting"
        self._log = log
        self._started = self._logged = time.monotonic()
        self._drawn = ""

    @property
    def status(self) -> str:
        return self._status

    @status.setter
    def status(self, status: str) -> None:
        self._status, self.detail = status, ""

    @contextmanager
    def showing_progress(self) -> Iterator[None]:
        is_live = sys.stderr.isatty() and os.environ.get("TERM") != "dumb"

        def beat() -> None:
            if is_live:
                self._draw()
            if time.monotonic() - self._logged > _LOG_SECONDS:
                with suppress(OSError):  # a log is not worth a count
                    self._add_to_log(self._progress())

        try:
            self._add_to_log("started")
        except OSError as error:
            raise InputError(f"cannot write {self._log}: {error.strerror}") from None
        try:
            with processes.heartbeat(beat):
                yield
        finally:
            self._erase()

    @contextmanager
    def showing_the_log(self) -> Iterator[None]:
        import logging

        terminal, logger = self, logging.getLogger("wfomc")

        class Handler(logging.Handler):
            def emit(self, record: logging.LogRecord) -> None:
                terminal.note(
                    f"wfomc: {time.monotonic() - terminal._started:.2f} s: {self.format(record)}"
                )

        level, handler = logger.level, Handler()
        logger.setLevel(logging.INFO)
        logger.addHandler(handler)
        try:
            yield
        finally:
            logger.removeHandler(handler)
            logger.setLevel(level)

    def reached(self, n: object = None) -> str:
        """Where a time limit has stopped the work, if there is something to say."""
        if self._status.startswith("n = "):
            return f"it stopped at {self._progress()}"
        size = f"n = {n}, " if isinstance(n, int) else ""
        return f"it stopped at {size}{printable(self.detail)}" if self.detail else ""

    def _progress(self) -> str:
        return printable(", ".join(filter(None, [self._status, self.detail])))

    def _add_to_log(self, text: str) -> None:
        self._logged = time.monotonic()
        line = f"{time.strftime('%Y-%m-%d %H:%M:%S')} {text}"
        if self._log == "-":
            self.note(line)
        elif self._log is not None:
            with open(self._log, "a") as file:
                print(line, file=file)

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
        if isinstance(notice, Logged):
            write_to_log(notice)
        elif isinstance(notice, Remark):
            self.note(f"wfomc: {notice}")
        elif isinstance(notice, str):
            self.detail = notice
        else:
            self.report(notice)

    def _draw(self) -> None:
        elapsed = time.monotonic() - self._started
        text = f"{_SPINNER[int(4 * elapsed) % 4]} {self._progress()}, {elapsed:.0f} s"
        if elapsed > _QUIET_SECONDS and text != self._drawn:
            self._drawn = text
            print(_DRAW.format(text), end="", file=sys.stderr, flush=True)

    def _erase(self) -> None:
        if self._drawn:
            self._drawn = ""
            print(_ERASE, end="", file=sys.stderr, flush=True)
