"""Batches under Ctrl-C, from several Python threads, and after a fork."""

import multiprocessing
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from support.batches import assert_identical, specimens

import rubberfit as rf

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and fork")

# A batch of many seconds. A watcher thread sends the signal once it is under way. The delay is in
# processor time, which a busy machine does not lengthen; nor can a thread use more than passes.
INTERRUPTED = """
import os, signal, sys, threading, time
import numpy as np
import rubberfit as rf

model, objective, workers = sys.argv[1], sys.argv[2], int(sys.argv[3])
stretch = np.linspace(1.02, 7.6, 32)
treloar = rf.datasets.treloar()
stress = np.broadcast_to(np.interp(stretch, treloar.stretch, treloar.stress), (20_000_000, 32))
signal.signal(signal.SIGINT, signal.default_int_handler)
start, sent = time.process_time(), []

def interrupt():
    while time.process_time() < start + 0.1:
        time.sleep(0.01)
    sent.append(time.process_time())
    os.kill(os.getpid(), signal.SIGINT)

watcher = threading.Thread(target=interrupt)
watcher.start()
try:
    rf.fit_batch(stretch, stress, model, objective=objective, workers=workers)
except KeyboardInterrupt:
    watcher.join()
    print((time.process_time() - sent[0]) / workers, threading.active_count())
    assert rf.fit_batch(stretch, stress[:9], "gent-gent", workers=workers).ok.all()
    raise
"""


@posix_only
@pytest.mark.parametrize(
    ("model", "objective", "workers"),
    [
        ("gent-gent", "relative", 1),
        ("gent-gent", "relative", 3),
        ("carroll-hardening", "minimax", 1),
        ("polynomial-6", "relative", 1),
        ("ogden-2", "relative", 2),
        ("ogden-4", "relative", 1),
        ("ogden-4", "minimax", 2),
    ],
)
def test_ctrl_c_stops_a_long_batch_within_a_second(model, objective, workers):
    command = [sys.executable, "-c", INTERRUPTED, model, objective, str(workers)]
    child = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert child.returncode == -signal.SIGINT, child.stderr
    seconds, threads = child.stdout.split()
    assert float(seconds) < 1
    assert threads == "1"


def test_calls_from_several_threads():
    jobs = [
        (*specimens(count, seed=seed), model)
        for seed in range(3)
        for model, count in [("gent-gent", 6000), ("ogden-1", 999), ("ogden-2", 20), ("yeoh", 6000)]
    ]
    expected = [rf.fit_batch(*job) for job in jobs]
    together = threading.Barrier(len(jobs))

    def fit(job):
        together.wait(60)
        return rf.fit_batch(*job, workers=2)

    with ThreadPoolExecutor(len(jobs)) as pool:
        for found, alone in zip(pool.map(fit, jobs), expected, strict=True):
            assert_identical(found, alone)


@posix_only
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_after_a_fork_in_the_middle_of_another_batch():
    job = (*specimens(6000), "gent-gent")
    expected = rf.fit_batch(*job, workers=2)
    running, done = threading.Event(), threading.Event()

    def keep_fitting():
        while not done.is_set():
            running.set()
            rf.fit_batch(*job, workers=2)

    busy = threading.Thread(target=keep_fitting)
    busy.start()
    try:
        running.wait(60)
        with multiprocessing.get_context("fork").Pool(2) as pool:
            results = [pool.apply_async(rf.fit_batch, job, {"workers": 2}) for _ in range(4)]
            for result in results:
                assert_identical(result.get(60), expected)
    finally:
        done.set()
        busy.join()
