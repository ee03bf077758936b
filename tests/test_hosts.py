"""The library inside other people's programs, and on machines that ration it."""

import os
import signal
import subprocess
import sys
import time
from decimal import Decimal

import psutil
import pytest
import sympy
from conftest import COMMAND, eventually, example

import wfomc
from wfomc import machine
from wfomc.backends.registry import find_backend

POSETS, SMOKERS = example("posets"), example("smokers.mln")


def python(script):
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, timeout=200
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_values_past_pythons_limit_on_digits(run):
    value = wfomc.count(wfomc.load(SMOKERS), n=100)
    printed = run("count", SMOKERS, "-n", 100).stdout
    assert isinstance(value, sympy.Float)
    assert Decimal(str(value)) == Decimal(printed) > Decimal("1e4300")
    long = wfomc.count(wfomc.parse("1 A\nA.\nV = 1", "mln"), digits=5000)
    assert abs(long - sympy.E.evalf(5100)) < sympy.Float(10) ** -4998


@pytest.mark.skipif(find_backend("ganak").missing() is not None, reason="needs ganak")
def test_ganak_on_a_long_count_and_on_no_model():
    wide = f"p cnf 14400 2\n1 0\n{' '.join(map(str, range(1, 14401)))} 0\n"
    assert wfomc.count(wfomc.parse(wide, "cnf"), backend="ganak") == 2**14399
    holes = [f"-{a} -{b} 0\n" for a in range(1, 13) for b in range(a + 3, 13, 3)]
    pigeons = [f"{a} {a + 1} {a + 2} 0\n" for a in range(1, 13, 3)]
    problem = wfomc.parse("".join(["p cnf 12 22\n", *pigeons, *holes]), "cnf")
    assert wfomc.count(problem, backend="ganak", timeout=60) == 0


@pytest.mark.parametrize(
    "call",
    [
        "count(p, by=['R'])",
        "count(p, backend=['add'])",
        "count(p, n='3')",
        "count(p, n=-(10**5000))",
        "count(p, encoding=['ladder'])",
        "count(p, digits=None)",
        "count(p, timeout=10**5000)",
        "count(p, limits={})",
        "count(p, scheduler=8786)",
        "query(p, ['R(V0,V1)'])",
        "sequence(p, '1..3')",
        "list(sequence(p, [1.5]))",
        "ground(p, to=['cnf'])",
        "models(p, limit='3')",
        "compare(3)",
        "compare([p], n=2.5)",
        "compare([p], n=['3', 4])",
        "compare([p], backends=[None])",
        "compare([p], commands=['x'])",
        "compare([p], backends=['peer'], peer=3)",
        "load(None)",
        "load('a\\0b')",
        "parse('A', format=['mln'])",
        "parse('A', limits=None)",
    ],
)
def test_an_argument_of_the_wrong_type(call):
    names = {name: getattr(wfomc, name) for name in wfomc.__all__}
    with pytest.raises(wfomc.InputError):
        eval(call, names | {"p": wfomc.load(POSETS)})


THREADS = f"""
import sys, threading, wfomc
sys.setswitchinterval(1e-5)
results = []
def work(i):
    for name, n in (({SMOKERS!r}, 4), ({POSETS!r}, 7)):
        options = {{"timeout": 60}} if i else {{}}
        results.append((n, wfomc.count(wfomc.load(name), n, digits=12, **options)))
threads = [threading.Thread(target=work, args=(i,)) for i in range(6)]
[t.start() for t in threads], [t.join() for t in threads]
import flint
print(len(results), len(set(results)), flint.ctx.prec)
"""


@pytest.mark.parametrize("attempt", range(3))
def test_threads_that_count_at_once(attempt):
    assert python(THREADS) == "12 2 53\n"


def test_a_fork_waits_for_another_threads_import(write, tmp_path):
    write("slow.py", "import time, __main__\n__main__.began.set()\ntime.sleep(1)\nvalue = 7\n")
    script = f"""
import sys, threading
from wfomc.running import processes
sys.path.insert(0, {str(tmp_path)!r})
began = threading.Event()
threading.Thread(target=__import__, args=("slow",)).start()
began.wait()
print(processes.call(lambda: __import__("slow").value, 30, 1 << 30))
"""
    assert python(script) == "7\n"


LIBRARY = """
import threading
from concurrent.futures import ThreadPoolExecutor
pool, lock = ThreadPoolExecutor(1), threading.Lock()
class Loop:
    lock = threading.RLock()
def use(lock=lock):
    with lock, Loop.lock:
        return pool.submit(int, "7").result()
"""


def test_a_child_revives_a_librarys_pools_and_locks(write, tmp_path):
    write("library.py", LIBRARY)
    script = f"""
import sys
from wfomc.forking import revive
from wfomc.running import processes
sys.path.insert(0, {str(tmp_path)!r})
import library
library.pool.submit(lambda: (library.lock.acquire(), library.Loop.lock.acquire())).result()
def work():
    revive("library")
    value = library.use()
    with library.lock:
        revive("library")  # what the child itself holds stays held
        return value, library.lock.locked()
revive("library")  # and so does what the parent holds
print(*processes.call(work, 30, 1 << 30), library.lock.locked())
"""
    assert python(script) == "7 True True\n"


def test_threads_leave_flints_precision_alone():
    script = f"""
import sys, flint, wfomc
from concurrent.futures import ThreadPoolExecutor
sys.setswitchinterval(1e-6)
problem = wfomc.load({SMOKERS!r})
with ThreadPoolExecutor(6) as pool:
    list(pool.map(lambda d: wfomc.count(problem, 2, digits=d % 15 + 1), range(90)))
print(flint.ctx.prec)
"""
    assert python(script) == "53\n"


def test_the_callers_memory_is_not_charged():
    script = f"""
import wfomc
held = bytearray(b"x") * (300 << 20)
posets = wfomc.load({POSETS!r})
print(wfomc.count(posets, 13, memory="200M"))
try:
    wfomc.count(posets, 150, memory="100M")
except wfomc.LimitError as error:
    print(error)
"""
    count, limit = python(script).splitlines()
    assert (count, limit[:24]) == ("171850728381587059351", "the memory limit of 100M")


V2 = "30 20 0:26 {} /sys/fs/cgroup rw - cgroup2 cgroup2 rw\n"
V1 = "31 20 0:27 / /sys/fs/cgroup/{0} rw shared:9 - cgroup cgroup rw,{0}\n"


@pytest.mark.parametrize(
    "files",
    [
        {  # Slurm: the limits are on the job, above the task
            "proc/self/cgroup": "0::/slurm/job_7/step_0\n",
            "proc/self/mountinfo": V2.format("/"),
            "sys/fs/cgroup/slurm/job_7/memory.max": "1000000\n",
            "sys/fs/cgroup/slurm/job_7/cpu.max": "50000 100000\n",
            "sys/fs/cgroup/slurm/job_7/step_0/memory.max": "max\n",
            "sys/fs/cgroup/slurm/job_7/step_0/cpu.max": "max 100000\n",
        },
        {  # a container, which has its own group mounted
            "proc/self/cgroup": "0::/docker/abc\n",
            "proc/self/mountinfo": V2.format("/docker/abc"),
            "sys/fs/cgroup/memory.high": "1000000\n",
            "sys/fs/cgroup/cpu.max": "100000 100000\n",
        },
        {
            "proc/self/cgroup": "5:memory:/user/1\n3:cpu,cpuacct:/batch\n1:name=systemd:/x\n",
            "proc/self/mountinfo": V1.format("memory") + V1.format("cpu,cpuacct"),
            "sys/fs/cgroup/memory/memory.limit_in_bytes": "9223372036854771712\n",
            "sys/fs/cgroup/memory/user/1/memory.limit_in_bytes": "1000000\n",
            "sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us": "-1\n",
            "sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us": "100000\n",
            "sys/fs/cgroup/cpu,cpuacct/batch/cpu.cfs_quota_us": "100000\n",
            "sys/fs/cgroup/cpu,cpuacct/batch/cpu.cfs_period_us": "100000\n",
        },
    ],
)
def test_control_groups(files, tmp_path, monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64))
    assert machine.cores(str(tmp_path / "bare")) == 64
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert (machine.memory(str(tmp_path)), machine.cores(str(tmp_path))) == (1000000, 1)


@pytest.mark.skipif(sys.platform != "linux", reason="needs /proc")
@pytest.mark.parametrize("then", [signal.SIGCONT, signal.SIGKILL])
def test_the_count_stops_while_the_command_is_stopped(then):
    command = [*COMMAND, "count", POSETS, "-n", "30", "--timeout", "3"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, process_group=0) as process:
        (child,) = eventually(psutil.Process(process.pid).children)
        process.send_signal(signal.SIGTSTP)
        eventually(lambda: child.status() == psutil.STATUS_STOPPED)
        time.sleep(0.2)
        process.send_signal(then)
        if then == signal.SIGCONT:
            eventually(lambda: child.status() != psutil.STATUS_STOPPED)
        assert process.wait(timeout=60) == (4 if then == signal.SIGCONT else -then)
    eventually(lambda: not child.is_running() or child.status() == psutil.STATUS_ZOMBIE)


def test_the_portable_kernels(run):
    portable = os.environ | {"WFOMC_PORTABLE": "1"}
    done = run("count", example("posets"), "-n", 9, "--unlabelled", env=portable)
    assert done.stdout == "183231\n"


def test_errors_reach_the_caller_of_a_program_that_uses_dask():
    """Its import makes exceptions pickle their causes, which may hold anything."""
    pytest.importorskip("distributed")
    script = """
import wfomc
from functools import partial
from wfomc.options import Options
from wfomc.running.tasks import LocalRunner
try:
    wfomc.parse("P(")
except wfomc.InputError as error:
    failure = error
import distributed
from tblib import pickling_support
pickling_support.install()

def fail(error):
    raise error

outcomes = LocalRunner(Options(), None, 1).run([list, partial(fail, failure)], are_tiny=True)
assert [str(outcome.error) for outcome in outcomes] == ["None", str(failure)]
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
