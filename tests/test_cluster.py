"""A real Dask cluster on the loopback interface."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import psutil
import pytest
from conftest import eventually, example

import wfomc
from wfomc.backends.symmetric.sweep import driver, spread
from wfomc.counting import directing
from wfomc.options import Options


@pytest.fixture
def scheduler(tmp_path):
    """The scheduler's address, and a function that starts a worker after running some code."""
    distributed = pytest.importorskip("distributed")
    with ExitStack() as stack:

        def start(*arguments, prelude=""):
            common = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
            script = f"{prelude}\nfrom dask.__main__ import main; main()"
            command = [sys.executable, "-c", script, *arguments, *common]
            process = stack.enter_context(
                subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL)
            )
            stack.callback(process.kill)
            return process

        def worker(*arguments, prelude=""):
            before = len(client.nthreads())
            common = ["--nthreads", "1", "--no-nanny", "--local-directory", "."]
            process = start(
                "worker", client.scheduler.address, *common, *arguments, prelude=prelude
            )
            eventually(lambda: len(client.nthreads()) > before, seconds=60)
            return process

        start("scheduler", "--port", "0", "--scheduler-file", "scheduler.json")
        eventually((tmp_path / "scheduler.json").exists)
        with distributed.Client(scheduler_file=str(tmp_path / "scheduler.json")) as client:
            yield client.scheduler.address, worker


@pytest.fixture
def cluster(scheduler):
    """The scheduler's address, and the processes of its two workers."""
    address, worker = scheduler
    return address, [worker(), worker()]


OLD_DASK = """
from distributed import versions
real = versions.get_package_info
versions.get_package_info = lambda packages: real(packages) | {"dask": "2020.1.0"}
"""


@pytest.mark.parametrize(
    ("prelude", "message"),
    [
        ("import wfomc; wfomc.__version__ = '0.0.1'", "a worker has wfomc 0.0.1"),
        ("import sys; sys.modules['wfomc'] = None", "a worker has an older wfomc, or none"),
        (OLD_DASK, "has dask 2020.1.0, but this is"),
    ],
)
def test_a_worker_of_another_version_is_refused(prelude, message, scheduler, run):
    address, worker = scheduler
    worker(prelude=prelude)
    done = run("sequence", example("posets"), "-n", 3, "--scheduler", address, exits=1)
    assert (done.stdout, message in done.stderr) == ("", True)


def test_a_workers_memory_limit_and_the_loss_of_the_last_worker(scheduler, run, monkeypatch):
    address, worker = scheduler
    only = worker("--memory-limit", "400MiB")
    done = run("sequence", example("posets"), "-n", 150, "--scheduler", address, exits=4)
    assert "the memory limit of 300M was reached" in done.stderr

    monkeypatch.setattr("wfomc.running.cluster._DESERTED_SECONDS", 1)
    with ThreadPoolExecutor() as pool:
        pool.submit(lambda: eventually(psutil.Process(only.pid).children) and only.kill())
        with (
            pytest.warns(UserWarning, match="lost its last worker; waiting"),
            pytest.raises(wfomc.BackendError, match="no other has joined"),
        ):
            list(wfomc.sequence(wfomc.load(example("posets")), [30], scheduler=address))


def test_every_kind_of_task(cluster, run):
    address, _ = cluster
    on_cluster = ["--scheduler", address]
    assert (
        run("sequence", example("posets"), "-n", "1..5", *on_cluster).stdout
        == "1, 3, 19, 219, 4231\n"
    )
    assert (
        ";1, 6, 147\n" in run("sequence", example("sentences.in"), "-n", "1..3", *on_cluster).stdout
    )
    assert run("compare", example("posets"), "--backends", "add,sat", *on_cluster).stdout.endswith(
        "yes\n"
    )


@pytest.mark.parametrize("has_checkpoint", [False, True])
def test_workers_that_die_and_join_change_no_digit(
    has_checkpoint, scheduler, monkeypatch, tmp_path
):
    address, worker = scheduler
    victim, threads, advance = worker(), [], spread.SpreadFrontier.advance
    worker()

    def eventful(frontier, allowance):
        if len(threads) == 4:
            victim.kill()
        if len(threads) == 8:
            worker("--memory-limit", "1GiB")
        threads.append(frontier.threads)
        return advance(frontier, min(allowance, 80_000))

    monkeypatch.setattr(spread.SpreadFrontier, "advance", eventful)
    monkeypatch.setattr(spread, "_LARGEST_RANGE", 5e-4)
    monkeypatch.setattr(driver, "_WORTH_SPREADING", 300_000)
    monkeypatch.setattr(driver, "_SAVE_SECONDS", 0.3)
    options = Options(
        scheduler=address, checkpoint=str(tmp_path / "kept") if has_checkpoint else None
    )
    with directing(wfomc.load(example("posets")).at_size(12), options) as director:
        assert director.count().value == 414864951055853499
    assert (threads[3], threads[8], threads[-1]) == (2, 1, 2)


def test_a_cluster_that_is_not_there(monkeypatch):
    pytest.importorskip("distributed")
    import socket

    monkeypatch.setattr("wfomc.running.cluster._CONNECT_SECONDS", 1)
    with socket.socket() as closed:  # bound but not listening, so the port is ours and refuses
        closed.bind(("127.0.0.1", 0))
        with pytest.raises(wfomc.BackendError, match="no Dask scheduler answers at"):
            wfomc.count(
                wfomc.load(example("posets")),
                scheduler=f"tcp://127.0.0.1:{closed.getsockname()[1]}",
            )
