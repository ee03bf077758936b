"""A real Dask cluster on the loopback interface."""

import os
import pickle
import random
import shutil
import socket
import ssl
import subprocess
import sys
import threading
import tomllib
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from functools import partial
from importlib import import_module
from itertools import groupby
from math import inf
from types import SimpleNamespace
from warnings import catch_warnings, simplefilter

import psutil
import pytest
from conftest import ROOT, eventually, example
from random_cases import seeds

import wfomc
from wfomc import notices
from wfomc.backends.sweep import driver, spread
from wfomc.backends.sweep.rounds import Pace
from wfomc.backends.sweep.share import Share
from wfomc.counting import directing
from wfomc.errors import WfomcWarning
from wfomc.options import Options
from wfomc.running import crew
from wfomc.running.cluster import OLDEST_DASK, Worker, connect
from wfomc.running.cluster_tasks import ClusterRunner, on_worker


class Dask:
    """A scheduler with a client, and the processes of its workers."""

    def __init__(self, folder, stack):
        distributed = pytest.importorskip("distributed")
        self._folder, self._stack = folder, stack
        self._start("scheduler", "--port", "0", "--scheduler-file", "scheduler.json")
        eventually((file := folder / "scheduler.json").exists)
        self.client = distributed.Client(scheduler_file=str(file), set_as_default=False)
        stack.callback(self.client.close)
        self.address = self.client.scheduler.address

    def _start(self, *arguments, prelude=""):
        common = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        script = f"{prelude}\nfrom dask.__main__ import main; main()"
        command = [sys.executable, "-c", script, *arguments, *common]
        process = subprocess.Popen(command, cwd=self._folder, stderr=subprocess.DEVNULL)
        self._stack.enter_context(process)
        self._stack.callback(process.kill)
        return process

    def add_workers(self, *threads, memory="1GiB", prelude=""):
        """One for each number of threads. Each first runs the code in `prelude`."""
        before = self.client.nthreads().keys()
        common = [self.address, "--no-nanny", "--local-directory", ".", "--memory-limit", memory]
        processes = [
            self._start("worker", *common, "--nthreads", str(number), prelude=prelude)
            for number in threads
        ]
        eventually(lambda: len(self.client.nthreads().keys() - before) == len(threads), seconds=60)
        return processes

    def tasks(self):
        return self.client.run_on_scheduler(lambda dask_scheduler: len(dask_scheduler.tasks))

    def files(self):
        """The folders that sweeps have on the workers."""
        return list(self._folder.glob("dask-scratch-space/*/wfomc-*"))

    def pause(self, workers):
        """Has Dask find that exactly these workers are short of memory."""

        def set_threshold(dask_worker):
            is_short = dask_worker.address in workers
            dask_worker.memory_manager.memory_pause_fraction = 0.001 if is_short else 0.8

        def paused():
            found = self.client.scheduler_info()["workers"]
            return {address for address, about in found.items() if about["status"] == "paused"}

        self.client.run(set_threshold)
        eventually(lambda: paused() == set(workers))


@pytest.fixture
def empty(tmp_path):
    """A cluster that has no worker yet."""
    with ExitStack() as stack:
        yield Dask(tmp_path, stack)


@pytest.fixture(scope="module")
def lasting(tmp_path_factory):
    with ExitStack() as stack:
        dask = Dask(tmp_path_factory.mktemp("cluster"), stack)
        dask.add_workers(1, 2)
        yield dask


@pytest.fixture
def shared(lasting):
    """A cluster of two workers with three threads, for the tests that kill neither."""
    yield lasting
    lasting.pause([])


@pytest.fixture
def rounds(monkeypatch):
    """Has a sweep spend a dozen rounds on the cluster. Every fourth takes its level to be thin.

    It notes the threads of each. Before that, it runs the event that has the round's number.
    """
    seen, advance = SimpleNamespace(threads=[], events={}), spread.SpreadFrontier.advance

    def eventful(frontier, order):
        seen.events.pop(len(seen.threads), lambda: None)()
        seen.threads.append(frontier.threads)
        floor = order.level - 1 if len(seen.threads) % 4 == 0 else order.level
        return advance(frontier, order._replace(slices=3, floor=floor))

    def level_seconds(sweep, frontier):
        is_due = seen.threads or sum(frontier.sizes().values()) > 300
        return inf if is_due and len(seen.threads) < 12 else 0

    monkeypatch.setattr(spread.SpreadFrontier, "advance", eventful)
    monkeypatch.setattr(driver.Sweep, "_level_seconds", level_seconds)
    monkeypatch.setattr("wfomc.running.crew.POLL_SECONDS", 0.05)
    monkeypatch.setattr("wfomc.running.cluster.POLL_SECONDS", 0.05)
    yield seen
    assert seen.threads
    assert not seen.events


def counts_posets(dask, checkpoint=None, backend="symmetric"):
    """Whether this process gets the right number of posets on 10 points."""
    folder = checkpoint and str(checkpoint)
    options = Options(backend=backend, scheduler=dask.address, checkpoint=folder)
    with directing(wfomc.load(example("posets")).at_size(10), options) as director:
        return director.count().value == 6611065248783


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
def test_a_worker_of_another_version_is_refused(prelude, message, empty, run):
    empty.add_workers(1, prelude=prelude)
    done = run("sequence", example("posets"), "-n", 3, "--scheduler", empty.address, exits=1)
    assert (done.stdout, message in done.stderr) == ("", True)


def test_a_workers_memory_limit_and_the_loss_of_the_last_worker(empty, run, monkeypatch):
    address, (only,) = empty.address, empty.add_workers(1, memory="400MiB")
    done = run("sequence", example("posets"), "-n", 150, "--scheduler", address, exits=4)
    assert "the memory limit of 300M was reached" in done.stderr

    monkeypatch.setenv("WFOMC_WAIT_FOR_WORKERS", "0.4")
    with ThreadPoolExecutor() as pool:
        pool.submit(lambda: eventually(psutil.Process(only.pid).children) and only.kill())
        with (
            pytest.warns(UserWarning, match="lost its last worker; waiting"),
            pytest.raises(wfomc.BackendError, match="no other has joined"),
        ):
            list(wfomc.sequence(wfomc.load(example("posets")), [30], scheduler=address))


def test_a_listing_goes_to_the_workers_in_parts(shared, monkeypatch):
    monkeypatch.setattr("wfomc.backends.classes.parts._PARTS", 4)
    problem = wfomc.load(example("three-colourable"))
    assert wfomc.count(problem, 7, "classes", scheduler=shared.address) == 1457047


def test_the_subtrees_of_tables_go_to_the_workers(shared, monkeypatch, tmp_path):
    from wfomc.backends.tables import subtrees

    def noted(*given, run=ClusterRunner.run):
        (tmp_path / f"round {random.random()}").touch()  # the count has a process of its own
        return run(*given)

    monkeypatch.setattr(ClusterRunner, "run", noted)
    monkeypatch.setattr(subtrees, "_FIRST_ROUND", 10_000)
    monkeypatch.setattr(subtrees, "_ROUND", 200_000)
    monkeypatch.setattr(subtrees, "_MOST_TASKS", 6)
    options = {"scheduler": shared.address, "checkpoint": tmp_path / "kept"}
    assert wfomc.count(wfomc.load(example("semigroups")), 5, "tables", **options) == 183732
    assert len(list(tmp_path.glob("round *"))) > 1


def test_every_kind_of_task(shared, run):
    on_cluster = ["--scheduler", shared.address]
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


def test_workers_that_die_and_join_change_no_digit(empty, rounds, monkeypatch, tmp_path):
    victim, _ = empty.add_workers(1, 1)
    rounds.events = {4: victim.kill, 7: lambda: empty.add_workers(2)}
    monkeypatch.setattr(driver, "_LOADS_PER_MOVE", 0)
    monkeypatch.setattr(crew, "POLL_SECONDS", 0.002)  # so that it sees the new worker in time
    monkeypatch.setattr(driver, "_SAVE_SECONDS", 0.02)
    with pytest.warns(WfomcWarning, match="the count goes back to its last saved state"):
        assert counts_posets(empty, tmp_path / "kept")
    assert [threads for threads, _ in groupby(rounds.threads)] == [2, 1, 3]


@pytest.mark.parametrize("batch", seeds(2, batches=1))
def test_random_rounds_saves_and_losses_change_no_digit(batch, shared, monkeypatch, tmp_path):
    """A loss can come after any call, also in the middle of a load or a save."""
    call, order_of, rng = crew.Crew.call, Pace.order, random.Random()

    def unreliable(self, method, calls):
        results = call(self, method, calls)
        if rng.random() < 0.02:
            raise crew.WorkerLostError("the worker has left")
        return results

    def any_order(pace, sizes, threads, memory):
        order = order_of(pace, sizes, threads, memory)
        floor = rng.choice([order.level] * 5 + sorted(sizes)[-2:])
        parts = threads * rng.choice([1, 2, 4])
        return order._replace(slices=rng.randint(1, 3), floor=floor, parts=parts)

    def set_seconds_alone(seconds):
        import_module("wfomc.backends.sweep.share")._SECONDS_ALONE = seconds

    monkeypatch.setattr(crew.Crew, "call", unreliable)
    monkeypatch.setattr(Pace, "order", any_order)
    monkeypatch.setattr(crew.Losses, "note", lambda *_, **__: None)
    monkeypatch.setattr(driver.Sweep, "_level_seconds", lambda *_: rng.random() < 0.9)
    monkeypatch.setattr(driver, "_WORK_PER_SNAPSHOT", 0)
    monkeypatch.setattr(spread, "_BYTES_IN_TRANSIT", 0)
    monkeypatch.setattr(spread, "_LEAST_PARCEL", 5000)
    for seed in batch:
        rng.seed(seed)
        shared.client.run(set_seconds_alone, rng.choice([0, 0.1]))
        monkeypatch.setattr(driver, "_SAVE_SECONDS", rng.choice([0, 0.03]))
        folder = rng.choice([None, tmp_path / str(seed)])
        assert counts_posets(shared, folder, ["symmetric", "pairs"][seed % 2]), seed


def test_layers_on_workers(shared, rounds, tmp_path):
    options = Options(backend="layers", scheduler=shared.address, checkpoint=str(tmp_path))
    with directing(wfomc.load(example("hard-squares")).at_size(14), options) as director:
        assert director.count().value == 338752110195939290445247645371206783


def test_a_count_without_a_checkpoint_outlives_all_its_workers(empty, rounds, monkeypatch):
    """As on a batch system, whose next job starts only after the last has expired."""
    (only,) = empty.add_workers(1)
    rounds.events = {5: only.kill}
    monkeypatch.setattr("wfomc.running.cluster._STANDSTILL_SECONDS", 0)
    monkeypatch.setenv("WFOMC_WAIT_FOR_WORKERS", "inf")

    def replace_the_last(notice):
        if "lost its last worker; waiting" in str(notice):
            empty.add_workers(2)

    with notices.listening(replace_the_last):
        assert counts_posets(empty)
    assert [threads for threads, _ in groupby(rounds.threads)] == [1, 2]


def test_a_wait_that_is_no_number(shared, monkeypatch):
    monkeypatch.setenv("WFOMC_WAIT_FOR_WORKERS", "a day")
    with pytest.raises(wfomc.InputError, match="must be a number of seconds or 'inf', not 'a day'"):
        counts_posets(shared)


def test_a_count_that_keeps_losing_workers_ends(shared, rounds, monkeypatch):
    def lose():
        raise crew.WorkerLostError("the worker has left")

    # A round is saved after each of these two losses, so they do not count against the later ones.
    rounds.events = {2: lose, 4: lose}
    advance, losses = spread.SpreadFrontier.advance, []

    def doomed(frontier, order):
        if len(rounds.threads) == 6:
            losses.append(order)
            lose()
        return advance(frontier, order)

    monkeypatch.setattr(spread.SpreadFrontier, "advance", doomed)
    with (
        pytest.warns(WfomcWarning, match="goes back"),
        pytest.raises(wfomc.BackendError, match="lost a worker 4 times without getting further"),
    ):
        counts_posets(shared)
    assert len(losses) == 4


def test_workers_that_expire_one_after_another_are_no_reason_to_give_up(monkeypatch):
    monkeypatch.setattr(crew, "POLL_SECONDS", 0)
    workers = [Worker(f"job {number}", 1, 0, "running", False) for number in range(10)]
    losses = crew.Losses(SimpleNamespace(workers=lambda: workers))
    first_crew, heard = SimpleNamespace(workers=list(workers)), []
    with notices.listening(heard.append):
        while workers:
            loss = crew.WorkerLostError(f"{workers.pop().address} has left")
            losses.note(loss, first_crew, has_progressed=len(workers) == 9)
    assert len(heard) == 10


def test_a_paused_worker_changes_no_digit_and_stalls_nothing(shared, rounds):
    first, second = shared.client.nthreads()
    on_disk = []
    rounds.events = {
        2: lambda: shared.pause([first]),
        7: lambda: on_disk.extend(file for folder in shared.files() for file in folder.iterdir()),
        8: lambda: shared.pause([first, second]),
    }
    with pytest.warns(WfomcWarning, match="Dask has paused the worker"):
        assert counts_posets(shared)
    assert on_disk
    assert set(rounds.threads) == {3}


def test_a_cluster_whose_workers_are_all_paused(shared, monkeypatch):
    shared.pause(list(shared.client.nthreads()))
    monkeypatch.setenv("WFOMC_WAIT_FOR_WORKERS", "0")
    with pytest.raises(wfomc.BackendError, match="Dask has paused every worker"), catch_warnings():
        simplefilter("ignore")
        list(wfomc.sequence(wfomc.load(example("posets")), [3], scheduler=shared.address))


def test_a_task_does_not_wait_for_a_paused_worker(shared):
    first, _ = shared.client.nthreads()
    shared.pause([first])

    def tell(status, dask_scheduler):
        dask_scheduler.handle_worker_status_change(status, first, stimulus_id="test")

    with pytest.warns(WfomcWarning, match="has paused"), connect(shared.address) as cluster:
        runner = ClusterRunner(cluster, Options(), None)
        # The scheduler hears of a pause a little late, and can give the worker a task meanwhile.
        shared.client.run_on_scheduler(tell, "running")
        order = pickle.dumps((partial(range, 3), None, Options()))
        stranded = cluster.submit(on_worker, order, workers=[first])
        eventually(lambda: stranded.key in shared.client.processing()[first])
        shared.client.run_on_scheduler(tell, "paused")
        assert runner._outcome(order, stranded).items == [0, 1, 2]


@pytest.mark.parametrize("folder", [None, "kept"])
def test_the_scheduler_has_one_task_for_a_worker(folder, shared, rounds, tmp_path, monkeypatch):
    monkeypatch.setattr(crew, "_SIGN_OF_LIFE_SECONDS", inf)
    eventually(lambda: shared.tasks() == 0)
    tasks = []
    rounds.events = dict.fromkeys((0, 5, 11), lambda: tasks.append(shared.tasks()))
    assert counts_posets(shared, folder and tmp_path / folder)
    assert tasks == [2, 2, 2]
    eventually(lambda: shared.tasks() == 0 and not shared.files())


def test_a_save_asks_all_workers_at_once(shared, rounds, monkeypatch, tmp_path):
    call, asked = crew.Crew.call, []

    def noted(self, method, calls):
        asked.append((method.__name__, len(calls)))
        return call(self, method, calls)

    monkeypatch.setattr(crew.Crew, "call", noted)
    monkeypatch.setattr(driver, "_SAVE_SECONDS", 0)
    assert counts_posets(shared, tmp_path)
    saves = [list(calls) for key, calls in groupby(asked, ("advance", 2).__eq__) if not key][1:]
    assert len(saves) == 12
    assert all(save[0] == ("begin_save", 2) and save[1] == ("next_parcel", 2) for save in saves)
    assert max(map(len, saves[:-1])) == 3  # the third call hears that there is no more


# The command, which is killed when it has saved three rounds on the cluster, each half a level.
DOOMED = """
import os, signal
from wfomc.backends.sweep import driver, spread
from wfomc.cli import main

advance, orders = spread.SpreadFrontier.advance, []

def fatal(frontier, order):
    if len(orders) == 3:
        os.kill(os.getpid(), signal.SIGKILL)
    orders.append(order)
    return advance(frontier, order._replace(slices=2, floor=order.level))

spread.SpreadFrontier.advance = fatal
driver.Sweep._level_seconds = lambda _, frontier: sum(frontier.sizes().values()) > 5000
driver._SAVE_SECONDS = 0
main()
"""


def test_a_killed_run_goes_on_in_small_parcels(shared, rounds, monkeypatch, tmp_path):
    command = [sys.executable, "-c", DOOMED, "count", example("posets"), "-n", "10"]
    command += ["--backend", "symmetric", "--checkpoint", "kept", "--scheduler", shared.address]
    assert b"Killed" in subprocess.run(command, cwd=tmp_path, capture_output=True).stderr
    eventually(lambda: shared.tasks() == 0 and not shared.files())

    call, loaded = crew.Crew.call, []

    def noted(self, method, calls):
        if method is Share.load:
            loaded.extend(sum(len(piece.data) for piece in parcel) for (parcel,) in calls.values())
        return call(self, method, calls)

    monkeypatch.setattr(crew.Crew, "call", noted)
    monkeypatch.setattr(driver.Sweep, "_started", None)
    monkeypatch.setattr(driver, "_SAVE_SECONDS", 0.05)
    monkeypatch.setattr(spread, "_BYTES_IN_TRANSIT", 0)
    monkeypatch.setattr(spread, "_LEAST_PARCEL", 501)
    assert counts_posets(shared, tmp_path / "kept")
    assert max(loaded) <= 501 < 3000 < sum(loaded)


def test_a_task_that_kills_its_workers(monkeypatch, request):
    monkeypatch.setenv("DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES", "0")
    dask = request.getfixturevalue("empty")
    dying = "import os, wfomc.running.cluster_tasks as c; c.on_worker = lambda _: os._exit(1)"
    dask.add_workers(1, prelude=dying)
    with pytest.raises(wfomc.BackendError, match="every worker that ran it died") as caught:
        list(wfomc.sequence(wfomc.load(example("posets")), [3], scheduler=dask.address))
    assert "the last was tcp://127.0.0.1:" in caught.value.message
    assert "--memory-limit" in caught.value.note


# With a scheduler, a worker and a client in its own process, and with their thread pool started.
HOST = """
import sys, threading, distributed, wfomc
from wfomc.backends.sweep import driver
driver._WORTH_SPREADING = 0
local = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": "127.0.0.1:0"}
with (
    distributed.LocalCluster(n_workers=1, processes=False, **local) as cluster,
    distributed.Client(cluster) as client,
):
    client.submit(int).result()
    assert any(thread.name.startswith("Dask-Offload") for thread in threading.enumerate())
    posets = wfomc.load(sys.argv[1])
    options = {"scheduler": cluster.scheduler_address, "timeout": 60}
    print(wfomc.count(posets, 10, backend="symmetric", checkpoint="kept", **options))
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
