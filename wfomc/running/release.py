"""Telling this wfomc from any other."""

from functools import cache
from hashlib import sha256
from pathlib import Path

import wfomc


@cache
def release() -> str:
    """The version, and a digest of the source, which tells apart the commits of one version."""
    files = sorted(Path(wfomc.__file__).parent.rglob("*.py"))
    digest = sha256(b"".join(file.read_bytes() for file in files))
    return f"{wfomc.__version__} ({digest.hexdigest()[:8]})"
