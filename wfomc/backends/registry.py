"""Back ends by name. Each is imported only when it is asked for."""

from importlib import import_module

from wfomc.backends.base import Backend
from wfomc.errors import BackendError, InputError, UnsupportedError, suggestion

ENTRY_POINT_GROUP = "wfomc.backends"

_BUILT_IN = {
    "auto": "auto:Auto",
    "symmetric": "symmetric.backend:Symmetric",
    "pairs": "pairs.backend:Pairs",
    "layers": "layers.backend:Layers",
    "tables": "tables.backend:Tables",
    "classes": "classes.backend:Classes",
    "sat": "sat:IterativeSat",
    "add": "diagrams.backend:Diagrams",
    "lifted": "lifted.backend:Lifted",
    "dsharp": "dsharp:Dsharp",
    "d4": "d4:D4",
    "ganak": "ganak:Ganak",
    "addmc": "addmc:Addmc",
    "pbcount": "pbcount:Pbcount",
}


def backend_names() -> list[str]:
    from importlib.metadata import entry_points

    return [*_BUILT_IN, *sorted(entry_points(group=ENTRY_POINT_GROUP).names - _BUILT_IN.keys())]


def find_backend(name: str) -> Backend:
    """The back end, whether or not it is installed."""
    backend = _load(name)
    backend.name = name
    return backend


def _load(name: str) -> Backend:
    if name in _BUILT_IN:
        module, _, attribute = _BUILT_IN[name].partition(":")
        backend: Backend = getattr(import_module(f"wfomc.backends.{module}"), attribute)()
        return backend
    from importlib.metadata import entry_points

    for entry in entry_points(group=ENTRY_POINT_GROUP, name=name):
        try:
            backend = entry.load()()
        except Exception as error:  # another package's code can fail in any way
            raise BackendError(f"the back end '{name}' failed to load: {error!r}") from error
        if not isinstance(backend, Backend):
            raise BackendError(f"the back end '{name}' is not a subclass of wfomc.CnfBackend")
        return backend
    names = backend_names()
    hint = suggestion(str(name), names) or f"; choose from {', '.join(names)}"
    raise InputError(f"unknown back end '{name}'{hint}")


def installed_backend(name: str) -> Backend:
    backend = find_backend(name)
    if (remedy := backend.missing()) is not None:
        raise UnsupportedError(
            f"the back end '{name}' is not installed: {remedy}. '--backend auto' needs nothing more"
        )
    return backend
