"""Running work in child processes, which is what makes limits and interrupts dependable.

Native code can ignore signals, crash, or print. A child is killed with its whole process group when
its time or memory runs out, when the caller is interrupted, and when the caller dies. While the
caller is stopped, as by Ctrl-Z, nobody would enforce the limits, so the child stops too.
"""

import gc
import io
import os
import pickle
import select
import signal
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Any, Generic, NoReturn, TypeVar

from wfomc import _native, machine, notices
from wfomc.errors import BackendError, LimitError, WfomcError
from wfomc.forking import ForkSafeLock, fork

T = TypeVar("T")

_POLL_SECONDS = 0.05
_LISTING_SECONDS = 0.5
_LENGTH_BYTES = 8
_KEPT_OUTPUT = 2000
# A child is charged for this much of what it inherits: about an interpreter that has wfomc loaded.
_OWN_BYTES = 32 << 20

# Keeps one child from inheriting the writing ends of another's pipes, which would hide its death.
_starting = ForkSafeLock()
_is_child = False
_scratch = ""
_heartbeat: ContextVar[Callable[[], None] | None] = ContextVar("heartbeat", default=None)


def is_supervised() -> bool:
    """Whether this process is a Child, whose parent enforces the limits."""
    return _is_child


@contextmanager
def heartbeat(callback: Callable[[], None]) -> Iterator[None]:
    """Has `callback` called many times a second while this thread waits for children."""
    token = _heartbeat.set(callback)
    try:
        yield
    finally:
        _heartbeat.reset(token)


def is_watched() -> bool:
    """Whether there is a heartbeat, which only waiting for a child keeps going."""
    return _heartbeat.get() is not None


def beat() -> None:
    if (callback := _heartbeat.get()) is not None:
        callback()


def scratch_folder() -> str:
    """A Child's folder for temporary files. The parent removes it, however the child ends."""
    assert _is_child
    os.makedirs(_scratch, mode=0o700, exist_ok=True)
    return _scratch


class OutOfTimeError(LimitError):
    """The one limit that an open-ended run expects to reach."""


def out_of_time(seconds: float) -> LimitError:
    return OutOfTimeError(f"the time limit of {seconds:g} s was reached; raise it with --timeout")


def out_of_memory(limit: int) -> LimitError:
    megabytes = f"{limit / 2**20:.0f}M" if limit >= 2**20 else f"{limit} bytes"
    return LimitError(f"the memory limit of {megabytes} was reached; raise it with --memory")


class _Pickler(pickle.Pickler):
    def reducer_override(self, value: object) -> Any:
        """Importing Dask makes exceptions pickle their causes too, which may hold anything."""
        return value.__reduce__() if isinstance(value, WfomcError) else NotImplemented


def pickled(message: object) -> bytes:
    """For another process."""
    _Pickler(buffer := io.BytesIO()).dump(message)
    return buffer.getvalue()


class Child(Generic[T]):
    """A forked process that runs `produce` and sends back what it yields."""

    def __init__(
        self, produce: Callable[[], Iterable[T]], timeout: float | None, memory: int
    ) -> None:
        self._timeout = timeout
        self._memory = memory
        self._started = self._last_measured = time.monotonic()
        self._family: list[Any] = []
        self._last_listed = self._started - _LISTING_SECONDS
        self._received = bytearray()
        self._printed = b""
        self._pid = 0
        folder = _scratch or os.environ.get("TMPDIR") or "/tmp"
        self._scratch = os.path.abspath(os.path.join(folder, f"wfomc-{os.urandom(12).hex()}"))
        self.is_done = False
        self._last_polled = self._started
        self._inherited = max(0, machine.resident_bytes() - _OWN_BYTES)
        parent = os.getpid()
        with _starting:
            self._results, results_end = os.pipe()
            self._output, output_end = os.pipe()
            # An interrupt between the fork and the child's own set-up would hit it unprepared.
            mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
            try:
                self._pid = fork()
                if self._pid == 0:
                    self._serve(produce, parent, results_end, output_end, mask)
                with suppress(OSError):
                    os.setpgid(self._pid, self._pid)
            finally:
                os.close(results_end)
                os.close(output_end)
                signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        self._started = time.monotonic()  # the wait for a moment to fork is not the work's

    def _serve(
        self, produce: Callable[[], Iterable[T]], parent: int, results: int, output: int, mask: Any
    ) -> NoReturn:
        global _is_child, _scratch
        try:
            _is_child = True
            _scratch = self._scratch
            _heartbeat.set(None)
            os.setpgid(0, 0)
            # Groundings are millions of small objects without cycles.
            gc.set_threshold(500_000, 50, 50)
            gc.freeze()  # collecting the caller's objects would copy their pages
            machine.ration.most, machine.ration.inherited = self._memory, self._inherited
            sys.set_int_max_str_digits(0)  # other counters pass their counts as decimal text
            for number in (signal.SIGINT, signal.SIGTERM):
                signal.signal(number, signal.SIG_DFL)
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)
            _native.follow_parent(parent)
            os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
            os.dup2(output, 1)
            os.dup2(output, 2)
            sys.stdout = sys.stderr = open(output, "w", closefd=False)  # noqa: SIM115
            with open(results, "wb") as pipe:

                def send(*message: object) -> None:
                    data = pickled(message)
                    pipe.write(len(data).to_bytes(_LENGTH_BYTES) + data)
                    pipe.flush()

                with notices.listening(lambda notice: send("notice", notice)):
                    for message in self._messages(produce):
                        send(*message)
        except BaseException as error:
            os.write(output, f"{error!r}\n".encode(errors="replace"))
        finally:
            os._exit(1)

    def _messages(self, produce: Callable[[], Iterable[T]]) -> Iterator[tuple[str, Any]]:
        try:
            yield from (("item", item) for item in produce())
            yield "end", None
        except WfomcError as error:
            yield "error", error
        except OSError as error:
            yield "error", BackendError(f"the count failed: {error}")
        except MemoryError:
            yield "error", out_of_memory(self._memory)
        except Exception as error:
            import traceback

            details = "".join(traceback.format_exception(error))
            yield "error", BackendError(f"the count failed unexpectedly:\n{details.rstrip()}")

    def restart_clock(self) -> None:
        """For a child that begins new work, with the whole time limit for it."""
        self._started = self._last_polled = time.monotonic()

    def descriptors(self) -> list[int]:
        return [fd for fd in (self._results, self._output) if fd >= 0]

    def poll(self, ready: Sequence[int]) -> Iterator[T]:
        """Yields what has arrived, and raises what went wrong."""
        if self._output in ready:
            self._read_output()
        if self._results in ready:
            chunk = os.read(self._results, 1 << 20)
            if not chunk:
                raise self._crash()
            self._received += chunk
        while len(self._received) >= _LENGTH_BYTES + (
            length := int.from_bytes(self._received[:_LENGTH_BYTES])
        ):
            kind, content = pickle.loads(self._received[_LENGTH_BYTES : _LENGTH_BYTES + length])
            del self._received[: _LENGTH_BYTES + length]
            if kind == "error":
                raise content
            if kind == "end":
                self.is_done = True
                return
            if kind == "notice":
                notices.emit(content)
            else:
                yield content
        # A caller that was slow to ask does not lose what was finished in time.
        self._enforce_limits(is_idle=self._results not in ready)

    def _enforce_limits(self, is_idle: bool) -> None:
        now = time.monotonic()
        if self._was_stopped():
            self._started += now - self._last_polled
            os.killpg(self._pid, signal.SIGCONT)
        self._last_polled = now
        if self._timeout is not None and now - self._started > self._timeout + (not is_idle) / 2:
            raise out_of_time(self._timeout)
        # The first measurement waits, since importing psutil outlasts a small count.
        if now - self._last_measured > _POLL_SECONDS and now - self._started > 0.4:
            self._last_measured = now
            if self._resident_bytes(now) > self._memory:
                raise out_of_memory(self._memory)

    def _was_stopped(self) -> bool:
        with suppress(ChildProcessError, AttributeError):  # not every system has waitid
            return os.waitid(os.P_PID, self._pid, os.WSTOPPED | os.WNOHANG) is not None
        return False

    def _resident_bytes(self, now: float) -> int:
        import psutil

        total = -self._inherited
        with suppress(psutil.Error):
            # Finding descendants reads every process of the machine, so it is done less often.
            if now - self._last_listed > _LISTING_SECONDS:
                process = psutil.Process(self._pid)
                self._family, self._last_listed = [process, *process.children(recursive=True)], now
            for member in self._family:
                total += member.memory_info().rss
        return total

    def _read_output(self) -> None:
        chunk = os.read(self._output, 1 << 16)
        self._printed = (self._printed + chunk)[-_KEPT_OUTPUT:]
        if not chunk:
            os.close(self._output)
            self._output = -1

    def _crash(self) -> WfomcError:
        if self._output >= 0 and select.select([self._output], [], [], 0)[0]:
            self._read_output()
        code = self.close()
        if b"bad_alloc" in self._printed or b"allocate memory" in self._printed:
            return out_of_memory(self._memory)
        return BackendError(f"the counter {ending(code, self._printed)}")

    def close(self) -> int:
        """Kills the child and all that it started. Returns its exit code."""
        pid, self._pid = self._pid, 0
        if pid == 0:
            return 0
        with suppress(OSError):
            os.killpg(pid, signal.SIGKILL)
        for descriptor in self.descriptors():
            os.close(descriptor)
        try:
            return os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
        except ChildProcessError:  # the host program reaps children itself
            return 0
        finally:
            if os.path.exists(self._scratch):
                import shutil

                shutil.rmtree(self._scratch, ignore_errors=True)


def ending(code: int, printed: bytes) -> str:
    """How a process ended, with the last thing that it printed."""
    how = f"exited with code {code}" if code >= 0 else f"was killed ({signal.strsignal(-code)})"
    lines = printed.decode(errors="replace").strip().splitlines()
    return f"{how}: {lines[-1].strip()[:200]}" if lines else how


def wait_for(children: Iterable[Child[Any]]) -> list[int]:
    """The children's descriptors that can be read, after a short wait at most."""
    watched = select.poll()
    for child in children:
        for descriptor in child.descriptors():
            watched.register(descriptor, select.POLLIN)
    ready = [descriptor for descriptor, _ in watched.poll(_POLL_SECONDS * 1000)]
    beat()
    return ready


def stream(produce: Callable[[], Iterable[T]], timeout: float | None, memory: int) -> Iterator[T]:
    """What `produce` yields in a child process, as it comes."""
    child = Child(produce, timeout, memory)
    try:
        while not child.is_done:
            yield from child.poll(wait_for([child]))
    finally:
        child.close()


def call(function: Callable[[], T], timeout: float | None, memory: int) -> T:
    """What `function` returns in a child process."""
    (result,) = stream(lambda: [function()], timeout, memory)
    return result
