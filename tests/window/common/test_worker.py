import os
import subprocess
import sys
import threading

import pytest
from PySide6.QtCore import QObject

from annealith.support.errors import InputError
from annealith.support.jobs import Progress
from annealith_app.window.common.worker import LatestWorker, Worker


def heard(worker):
    log = []
    worker.succeeded.connect(log.append)
    worker.failed.connect(log.append)
    return log


def endless(steps, closed):
    try:
        while True:
            steps.append(None)
            yield Progress("Counting")
    finally:
        closed.set()


def test_work_runs_on_another_thread_and_reports_on_this_one(settle):
    worker = Worker(None)
    threads = []
    worker.succeeded.connect(lambda ran_on: threads.extend([ran_on, threading.get_ident()]))
    worker.start(threading.get_ident)
    settle()
    assert threads[0] != threading.get_ident() == threads[1]
    assert not worker.busy


def test_progress_is_throttled_but_no_stage_is_missed(settle):
    def job():
        for stage in ("One", "Two"):
            yield from [Progress(stage)] * 1000
        return "done"

    worker = Worker(None, interval=60)
    log = heard(worker)
    worker.progressed.connect(lambda progress: log.append(progress.stage))
    worker.start(job)
    settle()
    assert log == ["One", "Two", "done"]


def test_a_paused_job_holds_still_and_cancelling_closes_it(qtbot, settle):
    steps, closed = [], threading.Event()
    worker = Worker(None)
    log = heard(worker)
    worker.start(lambda: endless(steps, closed))
    worker.pause()
    qtbot.waitUntil(lambda: bool(steps))
    qtbot.wait(100)
    held = len(steps)
    qtbot.wait(50)
    assert len(steps) == held
    worker.resume()
    qtbot.waitUntil(lambda: len(steps) > held)
    worker.cancel()
    settle()
    assert closed.is_set() and log == []


def test_destroying_the_owner_ends_its_job(qtbot, settle):
    steps, closed = [], threading.Event()
    owner = QObject()
    Worker(owner).start(lambda: endless(steps, closed))
    qtbot.waitUntil(lambda: bool(steps))
    owner.deleteLater()
    settle()
    assert closed.is_set()


def test_bad_input_is_a_message_and_a_bug_is_raised(qtbot, settle):
    def refuse():
        raise InputError("The file is empty.")

    worker = Worker(None)
    log = heard(worker)
    worker.start(refuse)
    settle()
    with qtbot.captureExceptions() as errors:
        worker.start(lambda: 1 / 0)
        settle()
    assert log == ["The file is empty."]
    assert [kind for kind, *_ in errors] == [ZeroDivisionError]


def test_later_work_waits_for_what_goes_first(qtbot, settle):
    release, order = threading.Event(), []
    first, second = Worker(None), Worker(None)
    first.start(lambda: release.wait() and order.append("first"), first=True)
    second.start(lambda: order.append("second"))
    qtbot.wait(50)
    release.set()
    settle()
    assert order == ["first", "second"]


@pytest.mark.parametrize(("show_superseded", "expected"), [(False, [4]), (True, [0, 4])])
def test_the_latest_request_wins(settle, show_superseded, expected):
    worker = LatestWorker(None, show_superseded=show_superseded)
    log = heard(worker)
    for number in range(5):
        worker.request(lambda number=number: number)
    settle()
    assert log == expected


FORKS_DURING_PRODUCTS = """
import os, threading
import numpy as np
from annealith_app.window.application import create_application
from annealith_app.window.common.worker import Worker, cancel_all

application = create_application()
from scipy.linalg.blas import dgemm  # a second BLAS, loaded late as in the application

square, begun = np.ones((200, 200)), threading.Event()
def products():
    while True:
        assert (square @ square == 200).all() and (dgemm(1, square, square) == 200).all()
        yield begun.set()

worker = Worker(application)
worker.start(products)
begun.wait()
for _ in range(100):
    os.waitpid(os.fork() or os._exit(0), 0)
assert cancel_all(seconds=30)
"""


@pytest.mark.skipif(not hasattr(os, "fork"), reason="This system has no fork.")
def test_a_fork_during_matrix_products_hangs_nothing():
    # D-Bus forks on Qt's behalf, at a moment that the application cannot choose.
    command = [sys.executable, "-c", FORKS_DURING_PRODUCTS]
    threaded = os.environ | {"OPENBLAS_NUM_THREADS": "2"}
    assert subprocess.run(command, env=threaded, timeout=60).returncode == 0
