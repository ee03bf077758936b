"""The `sequence` command."""

import json
import re
from argparse import Namespace
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from wfomc.backends.registry import installed_backend
from wfomc.cli.terminal import Terminal
from wfomc.counting import sentence_at_size
from wfomc.errors import InputError, Source, UnsupportedError, WfomcError, printable
from wfomc.formats import results
from wfomc.formats.detection import format_of
from wfomc.formats.files import check_writable
from wfomc.formats.fingerprints import digest, fingerprint
from wfomc.formats.first_order import sentence_lines
from wfomc.formats.reading import read_problem, refuse_evidence
from wfomc.formats.results import Layout, ResultFile
from wfomc.formats.text import read_source
from wfomc.jobs import Value
from wfomc.options import Options
from wfomc.running.processes import OutOfTimeError
from wfomc.studies.oeis import Oeis, search_url
from wfomc.studies.sequences import Sizes, listed_terms, resized_domains, terms
from wfomc.studies.values import sentence_only, value_text

_LAYOUTS = {"list": results.LIST, "bfile": results.BFILE, "json": results.JSON}
_MOST_MATCHES = 5


class _Stream:
    """Standard output, with the interface of a ResultFile."""

    def __init__(self, layout: Layout, first: int, terminal: Terminal) -> None:
        self.items: list[str] = []
        self.first = first
        self._layout = layout
        self._terminal = terminal
        self._is_open = False

    def append(self, item: str) -> None:
        layout = self._layout
        if layout.separator == layout.closing:  # whole lines, which a pipe can use at once
            self._terminal.write(item + layout.closing)
            return
        self._terminal.write((layout.separator if self._is_open else layout.opening) + item)
        self._is_open = True

    def close(self) -> None:
        if self._is_open:
            with suppress(BrokenPipeError):
                self._terminal.write(self._layout.closing)


@contextmanager
def _sink(
    arguments: Namespace, layout: Layout, identity: str, terminal: Terminal
) -> Iterator[_Stream | ResultFile]:
    first = arguments.n[0]
    sink: _Stream | ResultFile
    if arguments.output in (None, "-"):
        sink = _Stream(layout, first, terminal)
    else:
        check_writable(arguments.output, arguments.file, arguments.oeis or "")
        sink = ResultFile(arguments.output, layout, identity, first, arguments.overwrite)
    try:
        yield sink
    finally:
        sink.close()


def sequence(arguments: Namespace, options: Options, terminal: Terminal) -> int:
    installed_backend(options.backend)
    source = read_source(arguments.file, options.limits)
    oeis = Oeis(arguments.oeis, options.limits) if arguments.oeis else None
    if format_of(source, arguments.format) == "list" and arguments.to != "bfile":
        return _of_list(source, oeis, arguments, options, terminal)
    _of_sentence(source, oeis, arguments, options, terminal)
    return 0


def _of_sentence(
    source: Source, oeis: Oeis | None, arguments: Namespace, options: Options, terminal: Terminal
) -> None:
    sizes = Sizes(*arguments.n)
    problem = read_problem(source, arguments.format, options, sizes.first)
    problem = sentence_at_size(sentence_only(problem, "sequence"), sizes.first, options)
    with options.limits.room_to_recurse():
        identity = fingerprint(problem, options.digits, resized_domains(problem, options))
    with _sink(
        arguments, _LAYOUTS[arguments.to], _variant(identity, sizes, options), terminal
    ) as sink:
        known = [_term_in(item, arguments.to) for item in sink.items]
        stored = sizes._replace(first=sink.first)
        rest = stored.after(len(known))
        last = rest.first - sizes.step
        if sizes.first not in range(sink.first, rest.first + 1, sizes.step):
            steps = f":{sizes.step}" * (sizes.step > 1)
            raise InputError(
                f"{arguments.output} holds the terms from n = {sink.first} to {last}; "
                f"resume with -n {sink.first}..{steps}, write to another file, or pass --overwrite"
            )
        if known:
            terminal.note(f"wfomc: {arguments.output} has the terms up to n = {last}")
        terminal.status = f"n = {rest.first}"
        for n, value in terms(problem, rest.each(), options):
            known.append(value_text(value))
            sink.append(_item(n, value, known[-1], arguments.to))
            terminal.status = f"n = {n + sizes.step}"
    if sizes.last is None and terminal.detail:
        terminal.note(f"wfomc: {terminal.reached()}")
    _look_up(known, stored, oeis, "", terminal)


def _variant(identity: str, sizes: Sizes, options: Options) -> str:
    """The flags that change which terms there are, or their form, belong to the fingerprint."""
    flags = [f"step {sizes.step}"] * (sizes.step > 1) + [
        f"digits {options.digits}"
    ] * options.decimal
    return digest(", ".join([identity, *flags])) if flags else identity


def _item(n: int, value: Value, text: str, to: str) -> str:
    if to == "json":
        return json.dumps({"n": n, "count": text})
    if to == "bfile" and not isinstance(value, int):
        raise UnsupportedError(
            f"a b-file holds exact integers only, and term {n} is not one; use --to list"
        )
    return f"{n} {text}" if to == "bfile" else text


def _term_in(item: str, to: str) -> str:
    return (
        item.rpartition('"count": "')[2].removesuffix('"}')
        if to == "json"
        else item.split()[1]
        if to == "bfile"
        else item
    )


def _of_list(
    source: Source, oeis: Oeis | None, arguments: Namespace, options: Options, terminal: Terminal
) -> int:
    """The exit code is that of the first line that failed."""
    refuse_evidence(options, "a list of sentences")
    if options.checkpoint is not None:
        raise InputError("a list of sentences takes no --checkpoint; -o keeps its finished terms")
    sizes, as_json = Sizes(*arguments.n), arguments.to == "json"
    lines = list(sentence_lines(source))
    if not lines:
        raise InputError(f"{source.name} lists no sentence")
    if sizes.last is None and options.timeout is None and lines[1:]:
        raise InputError(
            "with an open range, the first sentence would never end; give each a --timeout"
        )

    def name_of(line: Source) -> str:
        return printable(line.text.strip().replace("\t", " "))

    identity = digest("\n".join([*map(name_of, lines), f"{sizes.first}..{sizes.last}"]))
    identity = digest(f"{identity}, unlabelled") if options.unlabelled else identity
    identity = _variant(identity, sizes, options)
    errors: list[WfomcError] = []
    with _sink(
        arguments, results.SENTENCES_JSON if as_json else results.SENTENCES, identity, terminal
    ) as sink:
        # A line that a limit cut off goes on from its last term, after the lines that have none.
        stored: dict[str, list[tuple[int | None, list[str]]]] = defaultdict(list)
        for index, item in enumerate(sink.items):
            name, texts = _line_in(item, as_json)
            stored[name].append((index, texts))
        states = [(line, *(stored[name_of(line)] or [(None, [])]).pop(0)) for line in lines]
        waiting = sorted(
            (s for s in states if not sizes.after(len(s[2])).is_empty),
            key=lambda state: state[1] is not None,
        )
        asked = [(line, sizes.after(len(old))) for line, _, old in waiting]
        for number, (line, values, error) in enumerate(listed_terms(asked, options), 1):
            terminal.status = f"{number} of {len(waiting)} sentences done"
            _, position, texts = waiting[number - 1]
            texts = [*texts, *map(value_text, values)]
            where = f"{line.name}:{line.first_line}: "
            is_budget = sizes.last is None and isinstance(error, OutOfTimeError) and texts
            if error is not None and not is_budget:
                errors.append(error)
                reached = (
                    f"stopped after n = {sizes.after(len(texts) - 1).first}: " if texts else ""
                )
                terminal.note(str(error) if error.place else f"{where}{reached}{error}")
            if values:
                record = {"sentence": name_of(line), "first": sizes.first, "counts": texts}
                record |= {"step": sizes.step} if sizes.step > 1 else {}
                item = json.dumps(record) if as_json else f"{name_of(line)};{', '.join(texts)}"
                if isinstance(sink, ResultFile) and position is not None:
                    sink.replace(position, item)
                else:
                    sink.append(item)
                _look_up(texts, sizes, oeis, where, terminal)
    return errors[0].exit_code if errors else 0


def _line_in(item: str, as_json: bool) -> tuple[str, list[str]]:
    """A stored line's sentence and terms."""
    if as_json:
        record = json.loads(item)
        return record["sentence"], record["counts"]
    sentence, _, texts = item.rpartition(";")
    return sentence, texts.split(", ")


def _look_up(
    texts: list[str], sizes: Sizes, oeis: Oeis | None, where: str, terminal: Terminal
) -> None:
    if not texts or not all(re.fullmatch("-?[0-9]+", text) for text in texts):
        if oeis is not None:
            terminal.note(f"{where}no OEIS look-up, which needs integer terms")
    elif oeis is None:
        terminal.note(where + search_url(texts))
    else:
        matches = oeis.matches(texts)
        for entry, length, ours, theirs in matches[:_MOST_MATCHES]:
            terminal.note(
                f"{where}{entry}: {length} terms agree, from n = {sizes.after(ours).first}, "
                f"which is its term {theirs + 1}"
            )
        if len(matches) > _MOST_MATCHES or not matches:
            terminal.note(
                where
                + (
                    f"and {len(matches) - _MOST_MATCHES} more entries"
                    if matches
                    else "no OEIS entry matches"
                )
            )
