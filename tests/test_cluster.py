"""A real Dask cluster on the loopback interface."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import psutil
import pytest
from conftest import eventually, example
from random_cases import seeds, sentence

import wfomc
from wfomc.backends.base import Job
from wfomc.backends.symmetric.cubes import split
from wfomc.options import Options


def test_cubes_add_up_to_the_count():
    for seed in seeds(150, batches=1)[0]:
        case = sentence(seed)
        cubes = split(Job(wfomc.parse(case.text()), Options()).ground, "fewest", 6, Options())
        assert sum(cube.coefficient * wfomc.count(cube.rest) for cube in cubes) == case.count(), (
            case.text()
        )


def test_isomorphic_cubes_are_counted_once():
    ground = Job(wfomc.load(example("triangle-free")).at_size(9), Options()).ground
    assert max(cube.coefficient for cube in split(ground, "fewest", 20, Options())) > 1


@pytest.fixture
def cluster(tmp_path):
    """The scheduler's address, and the processes of its two workers."""
    distributed = pytest.importorskip("distributed")
    with ExitStack() as stack:

        def start(*arguments):
            common = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
            command = [sys.executable, "-m", "dask", *arguments, *common]
            process = stack.enter_context(
                subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL)
            )
            stack.callback(process.kill)
            return process

        start("scheduler", "--port", "0", "--scheduler-file", "scheduler.json")
        eventually((tmp_path / "scheduler.json").exists)
        with distributed.Client(scheduler_file=str(tmp_path / "scheduler.json")) as client:
            address = client.scheduler.address
            workers = [
                start("worker", address, "--nthreads", "1", "--no-nanny", "--local-directory", ".")
                for _ in range(2)
            ]
            client.wait_for_workers(2, timeout=60)
        yield address, workers


def test_every_kind_of_task_and_a_killed_worker(cluster, run):
    address, (victim, _) = cluster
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

    with ThreadPoolExecutor() as pool:
        counting = pool.submit(run, "count", example("posets"), "-n", 13, *on_cluster)
        eventually(psutil.Process(victim.pid).children, seconds=60)
        victim.kill()
        assert counting.result().stdout == "171850728381587059351\n"


def test_a_cluster_that_is_not_there(monkeypatch):
    pytest.importorskip("distributed")
    import socket

    monkeypatch.setattr("wfomc.cluster._CONNECT_SECONDS", 1)
    with socket.socket() as closed:  # bound but not listening, so the port is ours and refuses
        closed.bind(("127.0.0.1", 0))
        with pytest.raises(wfomc.BackendError, match="no Dask scheduler answers at"):
            wfomc.count(
                wfomc.load(example("posets")),
                scheduler=f"tcp://127.0.0.1:{closed.getsockname()[1]}",
            )
