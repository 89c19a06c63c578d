import threading
from contextlib import nullcontext
from itertools import count

import pytest
from numba.core.compiler_lock import global_compiler_lock

from annealith import PRESETS, Frame, Settings, anneal, finish
from annealith.annealing.classic import engine
from annealith.support import compile_time as module
from annealith.support.compile_time import compile_time


class Clock:
    """Stands in for the time module. Each reading takes a millisecond."""

    def __init__(self):
        self.skipped, self._readings = 0, count()

    def perf_counter(self):
        return self.skipped + next(self._readings) / 1000

    def compile_for(self, seconds, *, ahead=False):
        with compile_time.ahead_of_need() if ahead else nullcontext(), global_compiler_lock:
            with global_compiler_lock:  # as a kernel that calls another does
                self.skipped += seconds / 2
            self.skipped += seconds / 2


@pytest.fixture
def clock(monkeypatch):
    monkeypatch.setattr(module, "time", fake := Clock())
    monkeypatch.setattr(compile_time, "_total", 0.0)
    return fake


@pytest.mark.parametrize(("ahead", "counted"), [(False, 0), (True, 60)])
def test_the_clock_stands_still_for_any_thread_but_one_that_works_ahead(clock, ahead, counted):
    before = compile_time.working_time()
    thread = threading.Thread(target=lambda: clock.compile_for(60, ahead=ahead))
    thread.start()
    thread.join()
    assert compile_time.working_time() - before == pytest.approx(counted, abs=0.1)
    assert not compile_time.is_running


def test_compiling_is_neither_plotted_nor_taken_from_the_time_limit(clock, monkeypatch):
    schedule = engine.Schedule

    def first_use(*arguments, **options):
        clock.compile_for(1000)
        return schedule(*arguments, **options)

    monkeypatch.setattr(engine, "Schedule", first_use)
    settings = Settings(shape=(24, 24), seed=1, method="lattice-point", max_seconds=500)
    seen = []
    result = finish(anneal(PRESETS["sandstone"].target, settings), seen.append)
    assert result.stop_reason != "limit" and 0 < result.history[-1, 0] <= result.seconds < 500
    assert len([each for each in seen if isinstance(each, Frame)]) > 10
