"""What mypy makes of the manual's examples, and of the results of the public functions."""

import doctest
import subprocess
import sys
from dataclasses import fields

from conftest import ROOT
from test_docs import PAGES, blocks

from wfomc.options import Options
from wfomc.studies.keywords import Keywords

RESULTS = """
from collections.abc import Iterator
from fractions import Fraction
from typing import Any, assert_type

import wfomc
from wfomc import Number

p = wfomc.parse("A")
assert_type(wfomc.count(p), Number)
assert_type(wfomc.count(p, 3, returns=int, unlabelled=True), int)
assert_type(wfomc.count(p, by="P"), list[Number])
assert_type(wfomc.count(p, by="P", returns=int, weights={"P": (0.5, "w")}), list[int])
assert_type(wfomc.count(p, by=("P", "Q"), returns=int), dict[tuple[int, ...], int])
assert_type(wfomc.sequence(p, range(3), returns=int, data={"E": [(1, 2)]}), Iterator[int])
assert_type(wfomc.sequence(p, range(3), by="P"), Iterator[list[Number]])
assert_type(wfomc.query(p, "A", returns=Fraction), Fraction)
assert_type(wfomc.marginals(p, returns=float), dict[str, float])
assert_type(wfomc.models(p), Iterator[tuple[str, ...]])
assert_type(wfomc.models(p, json=True), Iterator[dict[str, Any]])
assert_type(wfomc.models(p, to="graph6"), Iterator[str])
assert_type(next(wfomc.structures(p)).relations, dict[str, set[tuple[Any, ...]]])
assert_type(wfomc.explain(p).lines, tuple[tuple[str, str], ...])

# Each of these must be an error, or its comment would be one.
text: str = wfomc.count(p)  # type: ignore[assignment]
whole: int = wfomc.count(p)  # type: ignore[assignment]
wfomc.count(p, unlabeld=True)  # type: ignore[call-overload]
wfomc.count(p, timeout="1 s")  # type: ignore[call-overload]
wfomc.cuont(p)  # type: ignore[attr-defined]
"""


def test_the_manuals_examples_and_the_results_type_check(tmp_path):
    (tmp_path / "results.py").write_text(RESULTS)
    for page in PAGES:
        examples = doctest.DocTestParser().get_examples("\n".join(blocks(page, "pycon")))
        if examples:
            name = f"page_{page.stem.replace('-', '_')}.py"
            (tmp_path / name).write_text("".join(example.source for example in examples))
    assert (tmp_path / "page_python.py").exists()
    command = [sys.executable, "-m", "mypy", *tmp_path.iterdir()]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout


def test_every_option_has_a_type():
    assert {field.name for field in fields(Options)} - Keywords.__optional_keys__ == {"backend"}
