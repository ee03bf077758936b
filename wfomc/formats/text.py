"""From the bytes of a file, however an editor saved it, to plain text. Every reader starts here."""

import codecs
import os
import sys
import unicodedata
from typing import BinaryIO

from wfomc.errors import InputError, Place, Source
from wfomc.formats.compression import unpacked
from wfomc.limits import Limits

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LOOK_ALIKES = (
    dict.fromkeys("\u00a0\u2002\u2003\u2007\u2009\u200a\u202f\u205f\u3000", " ")
    | dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\ufe63\uff0d", "-")
    | dict.fromkeys("\ufeff\u200b\u200e\u200f\u2060\u00ad", "")
    | dict.fromkeys("\u2028\u2029", "\n")
)
# Windows-1252, with its five unused bytes as in Latin-1, so that no byte is refused.
_WESTERN = "".join(bytes([b]).decode("cp1252", "ignore") or chr(b) for b in range(256))
_CHUNK = 1 << 20


def read_source(path: str | os.PathLike[str], limits: Limits) -> Source:
    """`-` is standard input. A packed file is unpacked."""
    name = os.fspath(path)
    try:
        if name == "-":
            return source_in(sys.stdin.buffer, "<stdin>", limits)
        with open(name, "rb") as file:
            limits.check("file_size", os.fstat(file.fileno()).st_size, name)
            return source_in(file, name, limits)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {name}: {getattr(error, 'strerror', error)}") from None


def source_in(file: BinaryIO, name: str, limits: Limits, start: bytes = b"") -> Source:
    """`start` is what has been read of it already."""
    chunks, size, what = [start], len(start), "standard input" if name == "<stdin>" else name
    while chunk := file.read(_CHUNK):
        size += len(chunk)
        limits.check("file_size", size, what)
        chunks.append(chunk)
    return decode(name, unpacked(what, b"".join(chunks), limits))


def decode(name: str, data: bytes) -> Source:
    """Text that is neither marked nor UTF-8 is read as Windows-1252.

    Another code page then garbles comments and the spelling of names, but not the count.
    """
    encoding = next((codec for mark, codec in _MARKS if data.startswith(mark)), None)
    if encoding is None and len(data) > 1 and (data[0] == 0) != (data[1] == 0):
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise InputError(f"{name} is not valid {encoding.upper()}; save it as UTF-8") from None
        text = codecs.charmap_decode(data.removeprefix(codecs.BOM_UTF8), "strict", _WESTERN)[0]
    return source_of(name, text)


def source_of(name: str, text: str) -> Source:
    """Line ends become LF, and look-alike spaces and minus signs become the plain ones."""
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.translate(str.maketrans(_LOOK_ALIKES)))
    source = Source(name, text.removesuffix("\x1a"))
    if "\0" in text:
        raise InputError("this is not a text file", Place(source, text.index("\0")))
    return source
