"""The examples in the README and in docs/ do what they show. `...` stands for anything."""

import doctest
import os
import re
import shlex
import subprocess
from importlib.util import find_spec

import pytest
from conftest import COMMAND, ROOT

import wfomc

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


def pages_with(language):
    return [pytest.param(page, id=page.name) for page in PAGES if blocks(page, language)]


@pytest.fixture
def clone(tmp_path, monkeypatch):
    """A folder that has the examples, with the plug-in of docs/plugins.md as if installed."""
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    page = ROOT / "docs" / "plugins.md"
    (tmp_path / "truth_table.py").write_text(blocks(page, "python")[0])
    group, entry = re.search(r'entry-points\."(.*)"\]\n(.*)', blocks(page, "toml")[0]).groups()
    (metadata := tmp_path / "truth_table-1.0.dist-info").mkdir()
    (metadata / "METADATA").write_text("Name: truth-table\nVersion: 1.0\n")
    (metadata / "entry_points.txt").write_text(f"[{group}]\n{entry.replace(chr(34), '')}\n")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)


@pytest.mark.usefixtures("clone")
@pytest.mark.parametrize("page", pages_with("console"))
def test_commands(page):
    for block in blocks(page, "console"):
        for line, expected in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", block, re.MULTILINE):
            program, *arguments = shlex.split(line)
            assert program == "wfomc"
            if "--plot" in arguments and not find_spec("matplotlib"):
                continue
            done = subprocess.run(
                [*COMMAND, *arguments], stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
            )
            assert doctest.OutputChecker().check_output(expected, done.stdout, FLAGS), (
                f"{line}\n{done.stdout}"
            )


@pytest.mark.usefixtures("clone")
@pytest.mark.parametrize("page", pages_with("pycon"))
def test_python(page):
    examples = doctest.DocTestParser().get_doctest(
        "\n".join(blocks(page, "pycon")), {}, page.name, None, 0
    )
    results = doctest.DocTestRunner(optionflags=FLAGS).run(examples)
    assert (results.failed, results.attempted > 0) == (0, True)


@pytest.mark.parametrize("format", ["wfomcs", "mln", "alchemy", "mace4", "tptp", "cnf", "opb"])
def test_problems(format):
    """Each has a comment that gives its count."""
    texts = [text for page in PAGES for text in blocks(page, format)]
    assert texts
    for text in texts:
        n = re.search(r"for -n (\d+)", text)
        found = wfomc.count(wfomc.parse(text, format), n and int(n[1]))
        assert str(found) == re.search(r"count: (\S+)", text)[1]


def test_links():
    code = re.compile(r"```.*?```|`[^`\n]+`", re.DOTALL)
    links = [
        (page, link)
        for page in PAGES
        for link in re.findall(r"\]\(([^):#]+)[)#]", code.sub("", page.read_text()))
    ]
    assert links
    assert [link for page, link in links if not (page.parent / link).exists()] == []
