"""The workers' time is shared between visitors, and a kind of job needs nothing from the queue but its base class."""

import signal
import subprocess
import sys
from concurrent.futures import Future
from functools import partial
from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import bubblegw
from bubblegw.collisions.family_tables import table_entries
from bubblegw.collisions.theories import ENVELOPE
from bubblegw.jobs import ledger, runner
from bubblegw.jobs.fairness import HEAD_START
from bubblegw.jobs.pieces import Pieces
from bubblegw.jobs.pools import Pool, Processes
from bubblegw.jobs.rounds import Goal
from tests.support.described import make_family
from tests.support.programs import posix_only
from tests.support.queues import Tap, stuck, until


class Sleeps(Pieces):
    """A job whose batches only say how many seconds they take."""

    def __init__(self, name, seconds, count):
        super().__init__(name, [lambda: np.array([float(seconds)])] * count, np.sum)
        self.arguments = [name, seconds, count]

    def note(self, goal):
        return {"sleeps": self.arguments, "rtol": goal.rtol}

    @classmethod
    def from_note(cls, note):
        return (cls(*note["sleeps"]), Goal(note["rtol"])) if "sleeps" in note else None


class Workbench(Pool):
    """One worker on a clock of its own, which a test moves on batch by batch."""

    size = 1

    def __init__(self):
        self.now, self.waiting = 0.0, []

    def submit(self, fn, /, *args):
        self.waiting.append((future := Future(), fn, args))
        return future

    def finish_one(self):
        future, fn, args = until(lambda: self.waiting).pop()
        self.now += (result := fn(*args))[0]
        future.set_result(result)
        until(lambda: self.waiting)  # the long jobs never end, so the queue has then taken the result in


@pytest.mark.parametrize(
    ("visitors", "seconds"), [(["bob"], 1.5), (["bob"] * 8, 1.5), (["bob"] * 8, 0.25), (list("abcdefgh"), 0.5)]
)
@pytest.mark.parametrize("batches", [8, 40])
@pytest.mark.slow
def test_a_job_gets_its_share_behind_long_ones(make_queue, monkeypatch, visitors, seconds, batches):
    bench = Workbench()
    monkeypatch.setattr(runner, "time", SimpleNamespace(monotonic=lambda: bench.now))
    queue = make_queue(bench)
    for n, visitor in enumerate(visitors):
        queue.ask(f"tab {n}", Sleeps(f"long {n}", seconds, 400), visitor=visitor)
    while bench.now < 30:  # by then each has used up its own head start
        bench.finish_one()
    start, job, alone = bench.now, Sleeps("short", 0.25, batches), 0.25 * batches
    while not queue.ask("ann", job).done:
        bench.finish_one()
    fair = alone + len(set(visitors)) * max(alone - HEAD_START, 0)
    assert bench.now - start <= fair + (1 + len(set(visitors))) * seconds


def test_a_short_job_goes_ahead_of_long_ones_that_have_just_begun(make_queue, monkeypatch):
    bench = Workbench()
    monkeypatch.setattr(runner, "time", SimpleNamespace(monotonic=lambda: bench.now))
    queue = make_queue(bench)
    for visitor in "abcdefgh":
        queue.ask(visitor, Sleeps(visitor, 0.5, 400))
    while bench.now < 5:
        bench.finish_one()
    while not queue.ask("ann", Sleeps("short", 0.25, 8)).done:
        bench.finish_one()
    assert bench.now <= 5 + 2 + 2 * 0.5


@pytest.mark.slow
def test_the_tabs_of_one_browser_are_one_visitor(tab):
    def cookie():
        return next((each["value"] for each in tab.page.context.cookies() if each["name"] == "bubblegw_browser"), None)

    first = tab.open("/?vegas=off").until(cookie)
    assert tab.open("/reach").rest() and cookie() == first


def test_a_new_kind_of_job_is_kept_across_a_restart(make_queue, store):
    before = make_queue(stuck())
    before.ask("ann", Sleeps("mine", 2, 3), Goal(0.1), keep=True)
    before.close()
    queue = make_queue(Tap())
    queue.start()
    until(lambda: not store.keys(ledger.PREFIX))
    assert queue.peek(Sleeps("mine", 2, 3)) == 6


@pytest.mark.slow
@posix_only
def test_an_interrupted_table_goes_on_from_its_pieces(tmp_path, monkeypatch, store, library_queue):
    monkeypatch.setenv("BUBBLEGW_CACHE", str(tmp_path))
    flags = ["--theory=envelope", "--model=gaussian", "--width=1.3", "--alpha=1", f"--output={tmp_path}/map.csv"]
    command = [sys.executable, "-m", "bubblegw", "reach", *flags]
    listen = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)  # a shell's background jobs ignore it
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, preexec_fn=listen) as process:
        until(lambda: len(store.keys("pieces/")) >= 30)
        process.send_signal(signal.SIGINT)
        said = process.communicate()[1]
    assert process.returncode == 130 and "Traceback" not in said and "Tabulating" in said
    kept = len(store.keys("pieces/"))

    library_queue(tap := Tap(Processes(2)))
    options = {"theory": "envelope", "model": "gaussian", "width": 1.3, "alpha": 1, "beta_over_h": 9, "t_nuc": 1}
    many = bubblegw.Transitions(**options)
    assert len(tap.seen) == len(table_entries(make_family("gaussian", width=1.3), ENVELOPE)) - kept
    assert_allclose(many.peak_omega_h2, bubblegw.Transition(**options).peak_omega_h2, rtol=1e-4, atol=0)
