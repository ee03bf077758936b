"""What every reader is given: the text, the options, and a way to voice a doubt."""

from dataclasses import dataclass, field

from wfomc import notices
from wfomc.errors import InputWarning, Place, Source
from wfomc.formats.includes import Includes
from wfomc.limits import Limits
from wfomc.logic.signature import Domain
from wfomc.options import Options

# A slip that a program repeated on every line is reported this many times.
_MOST_DOUBTS = 20


@dataclass
class Context:
    source: Source
    options: Options
    doubts: list[InputWarning] = field(default_factory=list)
    is_final: bool = True  # no evidence and no size can follow, as they can after `load`
    is_at_its_size: bool = False  # the text is read for one size only, as a query is
    has_data: bool = False  # which is added once the text is read
    data_names: tuple[str, ...] = ()  # of its elements, if the text is to know them
    # These three are as in `Origin`.
    definitions: list[Source] = field(default_factory=list)
    includes: Includes = field(default_factory=Includes)
    open_domains: list[Domain] = field(default_factory=list)

    @property
    def limits(self) -> Limits:
        return self.options.limits

    def warn(self, message: str, place: Place | None = None) -> None:
        """For a reading that is documented, but probably not what was meant."""
        if len(self.doubts) < _MOST_DOUBTS and all(d.message != message for d in self.doubts):
            self.doubts.append(warning := InputWarning(message, place))
            voice(warning, self.options)


def voice(warning: InputWarning, options: Options) -> None:
    """Delivers the warning, or raises it as an error under `strict`."""
    if options.strict:
        raise warning.as_error()
    notices.emit(warning)
