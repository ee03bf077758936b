"""The libraries that only some features need."""

from importlib import import_module
from typing import Any

from wfomc.errors import SetupError


def optional(module: str, extra: str, purpose: str) -> Any:
    """The module. Without it, the error names the extra that has it."""
    try:
        return import_module(module)
    except ImportError:
        library = module.partition(".")[0]
        cure = f"run 'pip install \".[{extra}]\"' in the wfomc folder"
        raise SetupError(f"{purpose} need {library}: {cure}") from None
