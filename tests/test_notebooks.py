"""In a real Jupyter kernel."""

import json
import os
from pathlib import Path

import pytest
from conftest import example
from jupyter_client.manager import KernelManager

START = f"import wfomc\nposets = wfomc.load({example('posets')!r})\n"


class Kernel:
    def __init__(self, manager):
        self.manager, self.client = manager, manager.client()

    def run(self, cell, status="ok", hear=lambda content: None):
        """The contents of what the cell shows."""
        shown = []

        def keep(message):
            if message["msg_type"] not in ("status", "execute_input"):
                shown.append(message["content"])
                hear(message["content"])

        reply = self.client.execute_interactive(cell, output_hook=keep, timeout=120)
        assert reply["content"]["status"] == status, shown
        return shown


@pytest.fixture(scope="module")
def kernel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("jupyter")
    manager = KernelManager(transport="ipc", ip=str(folder / "kernel"))
    manager.start_kernel(env=os.environ | {"IPYTHONDIR": str(folder)})
    client = (kernel := Kernel(manager)).client
    try:
        client.start_channels()
        client.wait_for_ready(timeout=120)
        yield kernel
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)


def plain(content):
    return content.get("data", {}).get("text/plain", content.get("text", ""))


def test_the_example_goes_from_a_graph_to_a_polynomial_and_a_picture(kernel):
    cells = json.loads(Path(example("petersen.ipynb")).read_text())["cells"]
    code = ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"]
    count, polynomial, classes, picture, nodes = (kernel.run(cell)[-1] for cell in code)
    assert (plain(count), plain(classes)) == ("76", "[1, 1, 1, 2, 1]")
    assert plain(polynomial) == "5*x**4 + 30*x**3 + 30*x**2 + 10*x + 1"
    assert "<svg" in picture["data"]["image/svg+xml"]
    assert len(json.loads(plain(nodes))) == 4


def test_limits_and_warnings(kernel):
    cell = """
print(wfomc.count(posets, 5, timeout=60), list(wfomc.sequence(posets, [2, 3], "sat")))
wfomc.count(posets, 2, given="R(V0,V1) & ~R(V0,V1)")
try:
    wfomc.count(posets, 40, timeout=0.5)
except wfomc.LimitError:
    print("limit")
"""
    text = "".join(map(plain, kernel.run(START + cell)))
    assert all(part in text for part in ("4231 [3, 19]", "InputWarning", "limit"))


@pytest.mark.parametrize(
    "call", ["wfomc.count(posets, 19)", "[*wfomc.sequence(posets, [3, 19], timeout=100)]"]
)
def test_a_long_count_shows_its_progress_until_it_is_interrupted(kernel, call):
    is_interrupted = False

    def interrupt(content):
        nonlocal is_interrupted
        if plain(content).startswith("wfomc: counting") and "steps" in plain(content):
            if not is_interrupted:
                kernel.manager.interrupt_kernel()
            is_interrupted = True

    *_, last_line, error = kernel.run(START + call, "error", interrupt)
    assert (plain(last_line), error["ename"]) == ("", "KeyboardInterrupt")
    after = "import psutil\nwfomc.count(posets, 5), psutil.Process().children()"
    assert plain(kernel.run(after)[-1]) == "(4231, [])"


def test_a_pool_in_a_notebook(kernel):
    cell = """
import functools, multiprocessing
with multiprocessing.get_context("fork").Pool(2) as pool:
    counts = pool.map(functools.partial(wfomc.count, posets), [2, 3, 4])
counts
"""
    assert plain(kernel.run(START + cell)[-1]) == "[3, 19, 219]"
