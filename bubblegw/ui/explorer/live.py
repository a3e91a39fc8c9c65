"""The plot and its Vegas job, which redraw by themselves while the job runs."""

import uuid
from dataclasses import dataclass, field

import streamlit as st

from bubblegw.charts.numbers import pretty
from bubblegw.checks import as_typed
from bubblegw.errors import JobError
from bubblegw.jobs.dispatch import MAX_JOBS, Status, shared_queue
from bubblegw.jobs.kinds import Vegas
from bubblegw.methods import VEGAS_RTOL, over_budget
from bubblegw.results.explorer import VEGAS_K, VIEWS, ExplorerResult
from bubblegw.ui import frame
from bubblegw.ui.link import Link
from bubblegw.ui.plot import plot

REFINEMENTS = (1e-3, 3e-4, 1e-4)  # the last is about what the budget reaches


@dataclass
class Visitor:
    """What one browser tab wants of the queue. `by_button` and `cancelled` are about the history on show."""

    name: str = field(default_factory=lambda: uuid.uuid4().hex)
    looking_at: str | None = None
    by_button: bool = False
    cancelled: bool = False
    kept: set[str] = field(default_factory=set)


def draw(link: Link[ExplorerResult]) -> None:
    visitor: Visitor = st.session_state.setdefault("visitor", Visitor())
    if not link.result.has_vegas:
        shared_queue().move_on(visitor.name)
        _plots(link)
        return
    here = _vegas(link.result).key
    if visitor.looking_at != here:
        moved_on = visitor.looking_at is not None and link.result.goal.rtol < VEGAS_RTOL
        visitor.looking_at, visitor.by_button, visitor.cancelled = here, False, False
        if moved_on:  # a refinement is for one history; the next starts at the usual accuracy
            link.change(rtol=None)
            link.follow_address()
    status = _ask(link.result, visitor)
    running = _is_running(status)
    # Redraws get in the way of the sliders, and the more jobs there are, the less each one gains between two.
    pause = min(0.4 + 0.1 * len(shared_queue().overview(visitor.name)), 3) if running else None
    first = [status]

    @st.fragment(run_every=pause)
    @frame.guard()
    def live() -> None:
        status = first.pop() if first else _ask(link.result, visitor)
        if _is_running(status) != running:
            st.rerun()
        result = link.result
        result.vegas = status.curve if status else shared_queue().peek(_vegas(result), result.goal)
        _plots(link)
        _job(link, visitor, status)

    live()


def _plots(link: Link[ExplorerResult]) -> None:
    result = link.result
    left, right = st.columns(2) if result.shown == "history" else (st.container(), None)
    with left:
        plot(
            result.chart(),
            "explorer plot",
            f"{VIEWS[result.shown]} of the transition. The figures above give its peak.",
        )
    if right:
        with right:
            plot(
                result.expansion_chart(),
                "expansion plot",
                "The expansion rate and the energies through the transition.",
            )
    with st.container():
        frame.tell(result.warnings)


def _vegas(result: ExplorerResult) -> Vegas:
    return Vegas(result.transition.history, result.seed)


def _is_running(status: Status | None) -> bool:
    return status is not None and not status.done and not status.error


def _ask(result: ExplorerResult, visitor: Visitor) -> Status | None:
    """None if no job is wanted."""
    if visitor.cancelled or not (result.automatic or visitor.by_button):
        shared_queue().move_on(visitor.name)
        return None
    keep = visitor.by_button and result.goal.rtol < VEGAS_RTOL
    try:
        return shared_queue().ask(visitor.name, _vegas(result), result.goal, keep=keep)
    except JobError as refusal:
        return Status(result.vegas, done=False, progress=0, error=str(refusal))


def _job(link: Link[ExplorerResult], visitor: Visitor, status: Status | None) -> None:
    result, queue = link.result, shared_queue()
    here = _vegas(result).key

    def start(rtol: float) -> None:
        visitor.by_button, visitor.cancelled = True, False
        visitor.kept.add(here)
        link.change(rtol=as_typed(rtol))
        link.follow_address()  # only the fragment is run again

    def cancel(jobs: set[str]) -> None:
        visitor.cancelled |= visitor.looking_at in jobs
        for key in jobs:
            queue.cancel(visitor.name, key)

    jobs = queue.overview(visitor.name)
    with st.container(horizontal=True, vertical_alignment="center"):
        if status and _is_running(status):
            lasting = " It goes on if you close the tab." if visitor.by_button and result.goal.rtol < VEGAS_RTOL else ""
            st.progress(min(status.progress, 1.0), f"Vegas is integrating, to {_percent(result.goal.rtol)}.{lasting}")
            st.button(
                "Cancel",
                on_click=cancel,
                args=[{here}],
                help="Stop this Vegas job.",
            )
        elif status and status.error:
            st.error(frame.literal(status.error))
        elif status and status.curve:
            st.caption(_verdict(result))
            reached = result.goal.reached(status.curve)
            if reached <= result.goal.rtol and (
                finer := next((rtol for rtol in REFINEMENTS if rtol < reached / 2), None)
            ):
                help = "Go on from the rounds so far. The job outlives this tab, and this link shows its result."
                st.button(f"Refine to {_percent(finer)}", on_click=start, args=[finer], help=help)
        else:
            st.caption("The Vegas job was cancelled." if visitor.cancelled else "Automatic Vegas jobs are off.")
            st.button(
                "Run Vegas", on_click=start, args=[result.goal.rtol], help="Check the exact curve by Monte Carlo."
            )
        if sum(mine for mine, _, _ in jobs) > _is_running(status):
            help = "Stop the refining jobs that you left running for other histories."
            others = visitor.kept - {here}
            st.button("Cancel my other jobs", on_click=cancel, args=[others], help=help)
        st.caption(_queue_line(jobs), width="stretch" if jobs else "content")


def _percent(share: float) -> str:
    return f"{pretty(100 * share, 2)}%"


def _verdict(result: ExplorerResult) -> str:
    assert result.vegas
    parts, error = result.vegas.at(VEGAS_K)
    pull = abs(parts.sum(axis=0) - result.transition.curve.total_at(VEGAS_K)) / error
    reached = _percent(result.goal.reached(result.vegas))
    verdict = f"Vegas is done, to {reached}: its points are within {pull.max():.1f}σ of the exact curve."
    return " ".join([verdict, *over_budget(result.vegas, result.goal)])


def _queue_line(jobs: list[tuple[bool, float, float]]) -> str:
    if not jobs:
        return "The server's queue is empty."
    shown = sorted(jobs, reverse=True)[:6]
    listed = ", ".join(
        f"{'yours' if mine else 'another'} to {_percent(rtol)} ({done:.0%} done)" for mine, rtol, done in shown
    )
    return f"The server's queue holds {len(jobs)} of at most {MAX_JOBS} jobs: {listed}{', …' if jobs[6:] else '.'}"
