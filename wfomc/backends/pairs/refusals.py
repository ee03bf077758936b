"""What keeps a problem from this back end."""

from wfomc.errors import UnsupportedError


def refusal(cause: str) -> UnsupportedError:
    message = f"the pairs back end cannot count {cause}; use --backend symmetric"
    return UnsupportedError.because_of(cause, message)
