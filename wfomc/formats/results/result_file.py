"""Result files, which grow by one item at a time, are valid after each, and can be resumed.

docs/commands.md describes format 1. Every later release must go on reading it.
"""

import fcntl
import os
import re
import stat
from contextlib import suppress
from typing import NamedTuple, Self

from wfomc.errors import InputError
from wfomc.formats.files import cannot_write, replacing

VERSION = 1
_CUT_NUMBERS = "[-0-9 ]*"


class Layout(NamedTuple):
    name: str
    # A file's first line; it has the fields version, fingerprint and first.
    header: str
    # The same for standard output, which is never resumed.
    opening: str
    separator: str
    closing: str
    # Matches one finished item, as its first group, with what follows it.
    item: str
    has_comments: bool = False  # that a user may add, on lines of their own
    cut_line: str = _CUT_NUMBERS  # matches what a kill can leave of a line within a row


def _comment(name: str) -> str:
    return f"# wfomc {name}, format {{version}}, problem {{fingerprint}}, from n = {{first}}\n"


def _json(key: str) -> Layout:
    header = (
        f'{{{{"format": {{version}}, "problem": "{{fingerprint}}", "first": {{first}}, "{key}": [\n'
    )
    return Layout("json", header, f'{{"{key}": [\n', ",\n", "\n]}\n", r"(\{.*\})(?:,\n?|\n)")


ROW_MARK = "# row "
_BFILE_LINE = r"[0-9]+ -?[0-9]+[ \t\r]*(?:#.*)?"
_COMMENT_LINE = r"[ \t\r]*(?:#.*)?"


def _marked_rows(name: str, title: str, line: str, cut_line: str) -> Layout:
    """A row starts with a comment that gives its length, so that one which was cut off is seen."""
    item = rf"({ROW_MARK}.*(?:\n(?:{line}|(?!{ROW_MARK}){_COMMENT_LINE}))*)\n"
    return Layout(name, _comment(title), "", "\n", "\n", item, True, cut_line)


LIST = Layout("list", _comment("list"), "", ", ", "\n", r"([^,\n]+)(?:, ?|\n\Z)")
BFILE = Layout("bfile", _comment("bfile"), "", "\n", "\n", rf"({_BFILE_LINE})\n", True)
ROWS = Layout("list", _comment("rows"), "", "\n", "\n", r"([^#\n]+)\n", True)
BFILE_ROWS = _marked_rows("bfile", "bfile of rows", _BFILE_LINE, _CUT_NUMBERS)
# Each line has the size of the domain, those of the predicates, and their count.
JOINT = _marked_rows("list", "joint counts", "[0-9].*", "([0-9].*)?")
JSON = _json("terms")
# Its items have objects within them, at whose ends a kill may cut too.
JOINT_JSON = JSON._replace(item=r"(\{.*\]\})(?:,\n?|\n)")
SENTENCES = Layout("list", _comment("sentences"), "", "\n", "\n", r"(.*;.*)\n")
SENTENCES_JSON = _json("sentences")


def row_item(n: int, lines: list[str]) -> str:
    return "\n".join([f"{ROW_MARK}{n}, {len(lines)} terms", *lines])


def bfile_terms(item: str) -> list[str]:
    return re.findall(r"(?m)^[0-9]+ (-?[0-9]+)", item)


def _without_cut_row(rest: str, comments: str, cut_line: str) -> str:
    """A row that a kill has cut off is written again. The comments before it stay."""
    kept = re.match(comments, rest)
    tail = rest[kept.end() if kept else 0 :]
    is_cut = ROW_MARK.startswith(tail) or re.fullmatch(rf"{ROW_MARK}.*(\n{cut_line})*", tail)
    return rest.removesuffix(tail) if is_cut else rest


def _is_whole(item: str) -> bool:
    row = re.match(rf"{ROW_MARK}[0-9]+, ([0-9]{{1,18}}) terms", item)
    return not item.startswith(ROW_MARK) or (
        row is not None and int(row[1]) == len(bfile_terms(item))
    )


class ResultFile:
    """Holds the file's lock until it is closed. `items` are those that the file has."""

    def __init__(
        self, path: str, layout: Layout, fingerprint: str, first: int, overwrite: bool
    ) -> None:
        self._path = path
        self._layout = layout
        self.items: list[str] = []
        self.first = first
        self._is_new = not os.path.exists(path)
        try:
            self._descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
        except OSError as error:
            raise cannot_write(path, error) from None
        try:
            self._lock()
            with open(self._descriptor, "rb", closefd=False) as file:
                old = b"" if overwrite else file.read()
            self._header = layout.header.format(
                version=VERSION, fingerprint=fingerprint, first=first
            )
            # Where the last item ends; nothing is written until there is a new one.
            self._end = self._resume(old, fingerprint) if old else 0
        except BaseException:
            self.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        if self._is_new and not self.items:
            with suppress(OSError):
                os.unlink(self._path)
        os.close(self._descriptor)

    def _lock(self) -> None:
        if not stat.S_ISREG(os.fstat(self._descriptor).st_mode):
            raise InputError(
                f"{self._path} is not a regular file; drop -o, and redirect the output"
            )
        try:
            fcntl.lockf(self._descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except (BlockingIOError, PermissionError):
            self._is_new = False
            raise InputError(f"another run is writing {self._path}") from None
        except OSError:  # a file system without locks
            pass
        if os.fstat(self._descriptor).st_nlink == 0:  # it was replaced since it was opened
            self._is_new = False
            raise InputError(f"another run is writing {self._path}")

    def _refusal(self, reason: str) -> InputError:
        return InputError(f"{self._path} {reason}; write to another file, or pass --overwrite")

    def _resume(self, old: bytes, fingerprint: str) -> int:
        layout = self._layout
        text = old.decode("utf-8", "surrogateescape")
        template = re.escape(
            layout.header.format(version="VERSION", fingerprint="PROBLEM", first="FIRST")
        )
        pattern = re.sub("VERSION|FIRST", "([0-9]{1,18})", template).replace(
            "PROBLEM", "([0-9a-f]+)"
        )
        comments = rf"(?:(?!{ROW_MARK}){_COMMENT_LINE}\n)*" if layout.has_comments else ""
        if comments:  # an editor may have added a byte-order mark and carriage returns too
            pattern = f"\ufeff?{comments}?{pattern[:-2]}\r?\n"
        header = re.match(pattern, text)
        if header is None:
            raise self._refusal(f"exists, and is not a result file in the form '{layout.name}'")
        if int(header[1]) > VERSION:
            raise self._refusal("was written by a newer wfomc")
        if header[2] != fingerprint:
            raise self._refusal("holds the terms of another problem")
        self.first, self._header = int(header[3]), header[0]
        position = end = header.end()
        finished, skipped = re.compile(comments + layout.item), re.compile(comments)
        while (item := finished.match(text, position)) and _is_whole(item[1]):
            self.items.append(item[1])
            position, end = item.end(), item.end(1)
        if comments:
            text = text[:position] + _without_cut_row(text[position:], comments, layout.cut_line)
            if re.search(r"(?m)^[ \t]*#.*\Z", text[position:]):  # a comment without its line end
                self._end = len(text.encode("utf-8", "surrogateescape"))
                self._write("")
                text += "\n"
            if after := (skipped.match(text, position) or [""])[0]:
                position += len(after)
                end = position - bool(self.items)
        # A kill can leave part of one more item. Anything longer is somebody's edit.
        rest = text[position:]
        if "\n" in rest and not layout.closing.endswith(rest):
            raise self._refusal("has lines that wfomc did not write")
        self._end = len(text[:end].encode("utf-8", "surrogateescape"))
        if self.items and text[end:] != layout.closing:
            self._write("")
        return self._end

    def append(self, item: str) -> None:
        lead = self._layout.separator if self.items else "" if self._end else self._header
        self._write(lead + item)
        self.items.append(item)

    def replace(self, index: int, item: str) -> None:
        """Writes the whole file anew, and swaps it in with its lock already held."""
        items = [*self.items[:index], item, *self.items[index + 1 :]]
        data = (self._header + self._layout.separator.join(items)).encode(
            "utf-8", "surrogateescape"
        )
        old = self._descriptor
        with replacing(self._path, before_renaming=self._move_lock_to) as file:
            file.write(data + self._layout.closing.encode())
        os.close(old)
        self.items, self._end = items, len(data)

    def _move_lock_to(self, draft: str) -> None:
        self._descriptor = os.open(draft, os.O_RDWR)
        self._lock()

    def _write(self, text: str) -> None:
        data, closing = text.encode(), self._layout.closing.encode()
        try:
            self._put(data + closing)
        except OSError as error:
            with suppress(OSError):
                self._put(closing if self.items else b"")
            raise cannot_write(self._path, error) from None
        self._end += len(data)

    def _put(self, data: bytes) -> None:
        # Old bytes go first, so that a kill cannot leave them as the end of a new item.
        os.ftruncate(self._descriptor, self._end + bool(self.items and data))
        done = 0
        while done < len(data):
            done += os.pwrite(self._descriptor, data[done:], self._end + done)
