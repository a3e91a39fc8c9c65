"""The queue: who shares a job, and that its bytes are always the same."""

import threading

import pytest

import bubblegw
from bubblegw.collisions import jobs, methods
from bubblegw.collisions.integrals.montecarlo import ROUNDS
from bubblegw.collisions.jobs import Vegas
from bubblegw.jobs import dispatch
from bubblegw.jobs.cache import Store
from bubblegw.jobs.dispatch import Queue
from tests.support.described import make_history
from tests.support.queues import (
    ENDLESS,
    HISTORY,
    PATIENCE,
    Tap,
    batches,
    finish,
    goal_of,
    reference,
    same,
    stuck,
    until,
    vegas,
)

# Sharing


def test_two_users_share_one_job_and_one_cancels(make_queue):
    queue, goal = make_queue(tap := stuck()), goal_of(1)
    for user in ("ann", "bob"):
        queue.ask(user, Vegas(HISTORY, 1), goal, keep=True)
    assert [mine for mine, _, _ in queue.overview("ann")] == [True]
    queue.cancel("ann", Vegas(HISTORY, 1).key)
    assert [[mine for mine, _, _ in queue.overview(user)] for user in ("ann", "bob")] == [[False], [True]]
    tap.release()
    until(lambda: not queue.overview("bob"))
    assert same(queue.peek(Vegas(HISTORY, 1), goal), reference(1))
    assert tap.ran() == batches(0, 1)


@pytest.mark.parametrize(
    "leave", [Queue.move_on, lambda queue, user: queue.cancel(user, Vegas(HISTORY, 1).key), lambda *_: None]
)
def test_moving_on_drops_a_job(make_queue, leave):
    queue = make_queue(tap := stuck())
    queue.ask("ann", Vegas(HISTORY, 1), ENDLESS)
    until(lambda: tap.held)
    leave(queue, "ann")
    queue.ask("ann", Vegas(HISTORY, 2), goal_of(1, seed=2))
    assert len(queue.overview("ann")) == 1
    tap.release()
    finish(queue, goal_of(1, seed=2), seed=2)
    assert tap.ran(seed=1) == [(0, 0)]


def test_settling_for_less_stops_a_job(make_queue):
    queue = make_queue(tap := Tap(hold=lambda batch: batch.round == 1))
    until(lambda: queue.ask("ann", Vegas(HISTORY, 1), ENDLESS) and tap.held)
    assert queue.ask("ann", Vegas(HISTORY, 1), goal_of(0)).done
    assert queue.overview("ann") == []


def test_a_lease_runs_out_but_a_kept_job_goes_on(make_queue, monkeypatch):
    monkeypatch.setattr(dispatch, "LEASE_SECONDS", 0.05)
    queue, goal = make_queue(tap := stuck()), goal_of(1)
    queue.ask("ann", Vegas(HISTORY, 1), goal, keep=True)
    queue.ask("ann", Vegas(HISTORY, 1), ENDLESS)  # does not change what is kept
    queue.ask("bob", Vegas(HISTORY, 2), ENDLESS)
    until(lambda: [rtol for _, rtol, _ in queue.overview("ann")] == [goal.rtol])
    queue.move_on("ann")
    tap.release()
    until(lambda: not queue.overview("ann"))
    assert same(queue.peek(Vegas(HISTORY, 1), goal), reference(1))
    assert tap.ran(seed=2) == []


def test_a_long_job_does_not_hold_up_a_short_one(make_queue):
    queue, goal = make_queue(tap := Tap(hold=lambda batch: batch.round == 2)), goal_of(1, seed=2)
    queue.ask("ann", Vegas(HISTORY, 1), ENDLESS, keep=True)
    until(lambda: tap.held)
    queue.ask("bob", Vegas(HISTORY, 2), goal, keep=True)
    tap.release()
    finish(queue, goal, "bob", seed=2)
    assert [batch.arguments[0].seed for batch in tap.seen[:11]] == [1] * 6 + [2] * 5


def test_the_limits_refuse_clearly(make_queue):
    queue = make_queue(stuck())
    for seed in range(dispatch.MAX_KEPT_JOBS):
        queue.ask(f"user {seed // dispatch.MAX_KEPT_PER_USER}", Vegas(HISTORY, seed), ENDLESS, keep=True)
    with pytest.raises(bubblegw.JobError, match=f"{dispatch.MAX_KEPT_PER_USER} refining jobs already.*one user"):
        queue.ask("user 0", Vegas(HISTORY, 1000), ENDLESS, keep=True)
    with pytest.raises(bubblegw.JobError, match=f"holds {dispatch.MAX_KEPT_JOBS} refining jobs, which is its limit"):
        queue.ask("ann", Vegas(HISTORY, 1000), ENDLESS, keep=True)
    for seed in range(dispatch.MAX_KEPT_JOBS, dispatch.MAX_JOBS):
        queue.ask(f"student {seed}", Vegas(HISTORY, seed), ENDLESS)
    with pytest.raises(bubblegw.JobError, match=f"full: it holds {dispatch.MAX_JOBS} jobs"):
        queue.ask("ann", Vegas(HISTORY, 1000), ENDLESS)

    queue.ask("ann", Vegas(HISTORY, 0), ENDLESS, keep=True)  # joining a job takes no room
    queue.cancel("user 0", Vegas(HISTORY, 1).key)
    queue.ask("user 0", Vegas(HISTORY, 1000), ENDLESS, keep=True)
    assert len(queue.overview("ann")) == dispatch.MAX_JOBS


def test_asking_after_a_running_job_needs_neither_disk_nor_pool(make_queue, store, monkeypatch):
    let_go = threading.Event()
    queue = make_queue(lambda: let_go.wait(PATIENCE) and stuck())
    queue.ask("ann", Vegas(HISTORY, 1), ENDLESS, keep=True)
    used = []
    monkeypatch.setattr(store, "_use", used.append)
    assert queue.ask("ann", Vegas(HISTORY, 1), ENDLESS, keep=True) == queue.ask("bob", Vegas(HISTORY, 1), ENDLESS)
    assert queue.peek(Vegas(HISTORY, 1), ENDLESS) is None
    assert used == []
    assert queue.pool is None
    let_go.set()


# The same bytes


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.slow
def test_a_seed_gives_the_same_bytes_with_any_number_of_workers(make_queue, monkeypatch, workers):
    monkeypatch.setenv("BUBBLEGW_WORKERS", str(workers))
    queue, history = make_queue(), make_history(beta_over_h=13)
    assert same(finish(queue, goal_of(1, 1, history), history=history), reference(1, 1, history))
    assert len(queue.pool.workers) == workers


@pytest.mark.slow
def test_a_partly_filled_cache_gives_the_same_bytes(make_queue, store):
    first = make_queue(tap := Tap(hold=lambda batch: (batch.round, batch.slab) == (2, 3)))
    until(lambda: first.ask("ann", Vegas(HISTORY, 1), ENDLESS) and tap.held)
    first.close()
    for key in store.keys("vegas/"):
        if key.endswith(("round 0/sum", "round 2/1")):
            store.delete(key)
    second = make_queue(tap := Tap())
    assert same(finish(second, goal_of(2)), reference(2))
    assert tap.ran() == [*batches(0), (2, 1), (2, 3), (2, 4)]


def test_more_accuracy_goes_on_from_cached_rounds_and_less_ignores_them(make_queue, store):
    assert same(finish(make_queue(Tap()), goal_of(1)), reference(1))
    finer = make_queue(tap := Tap())
    assert same(finish(finer, goal_of(2)), reference(2))
    assert tap.ran() == batches(2)
    assert store.usage()[0] == 3  # batches have given way to their sums

    queue = make_queue()
    for now in range(3):
        assert same(queue.ask("ann", Vegas(HISTORY, 1), goal_of(now)).result, reference(now))
    assert same(queue.peek(Vegas(HISTORY, 1), ENDLESS), reference(2))
    assert queue.pool is None


def test_the_cache_tells_seeds_and_histories_apart(make_queue):
    queue = make_queue(Tap())
    finish(queue, goal_of(0))
    assert make_queue().peek(Vegas(HISTORY, 1), ENDLESS)
    assert queue.peek(Vegas(HISTORY, 2), ENDLESS) is None
    for change in ({"model": "exponential"}, {"beta_over_h": 13 + 1e-9}, {"w": 0.3}, {"vacuum_decay": 1}):
        assert queue.peek(Vegas(make_history(**{"model": "delta", "beta_over_h": 13} | change), 1), ENDLESS) is None
    assert not same(reference(1, seed=2), reference(1))


def test_a_broken_cache_gives_the_same_bytes(make_queue, tmp_path):
    (tmp_path / "file").touch()
    assert same(finish(make_queue(Tap(), Store(tmp_path / "file", 10**8)), goal_of(1)), reference(1))


def test_an_unreachable_rtol_ends_at_the_budget(library_queue, monkeypatch):
    for module in (jobs, methods):
        monkeypatch.setattr(module, "ROUNDS", ROUNDS[:2])
    library_queue(Tap())
    shares = []
    with pytest.warns(bubblegw.AccuracyWarning, match="budget"):
        shape = vegas(rtol=1e-15, progress=shares.append)
    assert f"budget of {ROUNDS[0].samples + ROUNDS[1].samples:,} samples" in shape.warnings[0]
    assert shape.error.tobytes() == reference(1).at(shape.k)[1].tobytes()
    assert min(shares) >= 0
    assert max(shares) == shares[-1] == 1
