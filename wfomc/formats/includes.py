"""The files that a text includes. They are kept, so that it can be read again without them."""

import os
from collections.abc import Callable, Iterable

from wfomc.errors import InputError, Place, Source


class Includes:
    def __init__(self, known: Iterable[tuple[str, Source]] = ()) -> None:
        """Each file goes by its path from the folder of the outermost one."""
        self._known = dict(known)
        self._paths: dict[str, str] = {}  # by the name of a file's source
        self.used: dict[str, Source] = {}

    def read(self, written: str, place: Place, from_disk: Callable[[], Source]) -> Source:
        """The file that is included at this place."""
        folder = os.path.dirname(self._paths.get(place.source.name, ""))
        path = os.path.normpath(os.path.join(folder, written))
        try:
            if path in self._known:
                name = os.path.join(os.path.dirname(place.source.name), written)
                source = self._known[path]._replace(name=name)
            else:
                source = from_disk()
        except InputError as error:
            raise InputError(error.message, error.place or place) from None
        self._paths[source.name], self.used[path] = path, source
        return source
