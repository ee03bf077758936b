"""A real Dask cluster on the loopback interface."""

import os
import shutil
import socket
import ssl
import subprocess
import sys
import threading
import tomllib
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress

import psutil
import pytest
from conftest import ROOT, eventually, example

import wfomc
from wfomc.backends.sweep import driver, spread
from wfomc.counting import directing
from wfomc.options import Options
from wfomc.running.cluster import OLDEST_DASK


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
        ("from wfomc import _native; _native.SOURCE_DIGEST = '0'", "a worker has wfomc "),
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


def test_a_task_that_kills_its_workers(monkeypatch, request):
    monkeypatch.setenv("DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES", "0")
    address, worker = request.getfixturevalue("scheduler")
    worker(prelude="import os, wfomc.running.cluster as c; c.on_worker = lambda _: os._exit(1)")
    with pytest.raises(wfomc.BackendError, match="every worker that ran it died") as caught:
        list(wfomc.sequence(wfomc.load(example("posets")), [3], scheduler=address))
    assert "the last was tcp://127.0.0.1:" in caught.value.message
    assert "--memory-limit" in caught.value.note


# With a scheduler, a worker and a client in its own process, and with their thread pool started.
HOST = """
import sys, threading, distributed, wfomc
from wfomc.backends.sweep import driver
driver._WORTH_SPREADING = 10_000
local = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": "127.0.0.1:0"}
with (
    distributed.LocalCluster(n_workers=1, processes=False, **local) as cluster,
    distributed.Client(cluster) as client,
):
    client.submit(int).result()
    assert any(thread.name.startswith("Dask-Offload") for thread in threading.enumerate())
    posets = wfomc.load(sys.argv[1])
    options = {"scheduler": cluster.scheduler_address, "timeout": 60}
    print(wfomc.count(posets, 10, checkpoint="kept", **options))
    print(*wfomc.sequence(posets, [3, 4], **options))  # for these the worker forks too
"""


def test_a_program_that_uses_dask_itself(tmp_path):
    pytest.importorskip("distributed")
    # Every message then goes through that pool, and not only those of 10 MB.
    environment = os.environ | {"DASK_DISTRIBUTED__COMM__OFFLOAD": "1B"}
    command = [sys.executable, "-c", HOST, example("posets")]
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert done.stdout == "6611065248783\n19 219\n", done.stderr


def count_on(address, **options):
    return wfomc.count(wfomc.load(example("posets")), scheduler=address, **options)


@pytest.fixture
def closed_port():
    """Bound but not listening, so the port is ours and refuses."""
    pytest.importorskip("distributed")
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        yield f"127.0.0.1:{closed.getsockname()[1]}"


def test_a_cluster_that_is_not_there(closed_port, monkeypatch):
    monkeypatch.setattr("wfomc.running.cluster._CONNECT_SECONDS", 1)
    with pytest.raises(wfomc.BackendError, match="no Dask scheduler answers at"):
        count_on(f"tcp://{closed_port}")


def test_a_cluster_that_only_the_callers_process_can_reach():
    pytest.importorskip("distributed")
    with pytest.raises(wfomc.InputError, match='start the cluster with protocol="tcp://"'):
        count_on(f"inproc://127.0.0.1/{os.getpid()}/1", timeout=60)


TLS_FILES = ("ca-file", "client.cert")


@pytest.mark.parametrize(
    ("file", "cause"),
    [
        (None, "needs TLS certificates"),
        ("missing.pem", "cannot read its TLS certificates"),
        ("junk.pem", "cannot read its TLS certificates"),
    ],
)
def test_tls_without_certificates(file, cause, closed_port, write, tmp_path):
    import dask

    write("junk.pem", "junk")
    path = file and str(tmp_path / file)
    with (
        dask.config.set({f"distributed.comm.tls.{key}": path for key in TLS_FILES}),
        pytest.raises(wfomc.BackendError, match=f"{cause}.*; set DASK_DISTRIBUTED__COMM__TLS__CA"),
    ):
        count_on(f"tls://{closed_port}")


@pytest.mark.skipif(not shutil.which("openssl"), reason="needs openssl")
def test_tls_with_another_clusters_certificates(tmp_path):
    dask = pytest.importorskip("dask")
    ours, theirs = str(tmp_path / "ours.pem"), str(tmp_path / "theirs.pem")
    for path in (ours, theirs):
        request = ["openssl", "req", "-x509", "-nodes", "-newkey", "ed25519", "-subj", "/CN=test"]
        subprocess.run([*request, "-keyout", path, "-out", path], check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(theirs)

    def serve():
        with suppress(OSError):
            context.wrap_socket(server.accept()[0], server_side=True).close()

    with (
        socket.create_server(("127.0.0.1", 0)) as server,
        ThreadPoolExecutor() as pool,
        dask.config.set({f"distributed.comm.tls.{key}": ours for key in TLS_FILES}),
    ):
        server.settimeout(30)
        pool.submit(serve)
        with pytest.raises(wfomc.BackendError, match=r"the TLS handshake with .* failed; set"):
            count_on(f"tls://127.0.0.1:{server.getsockname()[1]}")


def test_a_client_that_fails_is_not_left_to_the_garbage_collector(closed_port):
    before = set(threading.enumerate())
    with pytest.raises(wfomc.BackendError, match="needs TLS certificates"):
        count_on(f"tls://{closed_port}")
    assert "IO loop" not in [thread.name for thread in set(threading.enumerate()) - before]


def test_a_dask_that_is_too_old(closed_port, monkeypatch):
    monkeypatch.setattr("distributed.__version__", "2025.3.1")
    with pytest.raises(wfomc.UnsupportedError, match=r"Dask 2025\.4 or later, not 2025\.3\.1: run"):
        count_on(f"tcp://{closed_port}")
    extras = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"][
        "optional-dependencies"
    ]
    assert extras["cluster"] == ["dask[distributed]>={}.{}".format(*OLDEST_DASK)]
