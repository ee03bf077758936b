"""The two commands of the lifted peer, yuanhong-wang/WFOMC. Its help tells which one a program is.

The older command, as on the branch `modk`, writes a log folder, so run it in a scratch folder. The
newer one, on `devel`, writes no file, and logs its time only if it is asked to.
"""

import re
import subprocess
from dataclasses import dataclass

from wfomc.errors import InputError

_SECONDS_FOR_HELP = 60


@dataclass(frozen=True)
class Peer:
    program: str
    algorithms: tuple[str, ...]
    is_older: bool

    def command(self, file: str, algorithm: str) -> tuple[str, ...]:
        if self.is_older:
            return self.program, "-i", file, "-a", algorithm, "-o", "log"
        return self.program, "--input", file, "--algo", algorithm, "--verbose"

    def before_count(self, algorithm: str) -> str:
        """A pattern for what it prints just before the count."""
        return re.escape(f"WFOMC ({'arbitrary precision' if self.is_older else algorithm}): ")

    def solve_time(self, log: str) -> float | None:
        """In seconds, without start-up and parsing."""
        if self.is_older:
            found, unit = re.search(r"WFOMC time: ([0-9.e-]+)", log), 1.0
        else:
            found, unit = re.search(r"Solved problem: .* elapsed_ms=([0-9.]+)", log), 1e-3
        return float(found[1]) * unit if found else None


def peer_at(program: str) -> Peer:
    try:
        usage = subprocess.run(
            [program, "--help"],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=_SECONDS_FOR_HELP,
            check=False,
        ).stdout.decode(errors="replace")
    except OSError as error:
        raise InputError(f"cannot run {program}: {error.strerror}") from None
    except subprocess.TimeoutExpired:
        usage = ""
    if not (choices := re.search(r"--algo\s+\{([\w,-]+)\}", usage)):
        raise InputError(
            f"{program} is not the lifted peer's command: its --help lists no choices for --algo"
        )
    return Peer(program, tuple(choices[1].split(",")), is_older="--output_dir" in usage)
