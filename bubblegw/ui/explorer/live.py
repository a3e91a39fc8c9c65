"""The plot and its Vegas job, which redraw by themselves while the job runs."""

import uuid
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import product

import streamlit as st

from bubblegw.charts.numbers import pretty
from bubblegw.checks import as_typed
from bubblegw.errors import JobError
from bubblegw.jobs.dispatch import MAX_JOBS, Status, shared_queue
from bubblegw.jobs.kinds import Vegas
from bubblegw.methods import VEGAS_RTOL, over_budget
from bubblegw.results.explorer import VEGAS_K, VIEWS, ExplorerResult
from bubblegw.ui import browser, frame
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

    @property
    def names(self) -> list[str]:
        """Its own, and those of this browser's earlier tabs."""
        return [self.name, *browser.earlier_tabs()]


def names(result: ExplorerResult) -> dict[str, str]:
    """Of the plots, by their keys."""
    return {"explorer plot": VIEWS[result.shown]} | (
        {"expansion plot": "Expansion"} if result.shown == "history" else {}
    )


def plots(link: Link[ExplorerResult], under: Callable[[], object]) -> None:
    """`under` draws between the plots and their job."""
    visitor: Visitor = st.session_state.setdefault("visitor", Visitor())
    here = _vegas(link.result).key if link.result.has_vegas else None
    if visitor.looking_at != here:
        moved_on = visitor.looking_at is not None and link.result.goal.rtol < VEGAS_RTOL
        visitor.looking_at, visitor.by_button, visitor.cancelled = here, False, False
        if moved_on:  # a refinement is for one history; the next starts at the usual accuracy
            link.change(rtol=None)
            link.follow_address()

    @st.fragment
    @frame.guard()
    def live() -> None:
        result = link.result
        status = _ask(result, visitor)
        if result.has_vegas:
            result.vegas = status.curve if status else shared_queue().peek(_vegas(result), result.goal)
        _plots(result)
        with job:
            _job(link, visitor, status)

    above = st.container()
    under()
    job = st.container()
    with above:
        live()


def _plots(result: ExplorerResult) -> None:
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


def _vegas(result: ExplorerResult) -> Vegas:
    return Vegas(result.transition.history, result.seed)


def _is_running(status: Status | None) -> bool:
    return status is not None and not status.done and not status.error


def _ask(result: ExplorerResult, visitor: Visitor) -> Status | None:
    """None if no job is wanted."""
    visitor.by_button |= visitor.looking_at in shared_queue().kept(*visitor.names)
    if visitor.cancelled or not result.has_vegas or not (result.automatic or visitor.by_button):
        shared_queue().move_on(visitor.name)
        return None
    keep = visitor.by_button and result.goal.rtol < VEGAS_RTOL
    try:
        return shared_queue().ask(visitor.name, _vegas(result), result.goal, keep=keep)
    except JobError as refusal:
        return Status(result.vegas, done=False, progress=0, error=str(refusal))


def _job(link: Link[ExplorerResult], visitor: Visitor, status: Status | None) -> None:
    result, queue = link.result, shared_queue()
    here = visitor.looking_at

    def start(rtol: float) -> None:
        visitor.by_button, visitor.cancelled = True, False
        link.change(rtol=as_typed(rtol))
        link.follow_address()  # only the fragment is run again

    def cancel(jobs: set[str]) -> None:
        visitor.cancelled |= visitor.looking_at in jobs
        for name, key in product(visitor.names, jobs):
            queue.cancel(name, key)

    jobs, kept = queue.overview(*visitor.names), queue.kept(*visitor.names)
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
        elif result.has_vegas:
            st.caption("The Vegas job was cancelled." if visitor.cancelled else "Automatic Vegas jobs are off.")
            st.button(
                "Run Vegas", on_click=start, args=[result.goal.rtol], help="Check the exact curve by Monte Carlo."
            )
        if others := kept - {here}:
            help = "Stop the refining jobs that you left running for other histories."
            st.button("Cancel my other jobs", on_click=cancel, args=[others], help=help)
        if jobs:
            st.caption(_queue_line(jobs))
    if _is_running(status):
        # Redraws get in the way of the sliders, and the more jobs there are, the less each one gains between two.
        browser.tick("job", min(0.3 + 0.1 * len(jobs), 3), remember=visitor.name * bool(queue.kept(visitor.name)))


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
    shown = sorted(jobs, reverse=True)[:6]
    listed = ", ".join(
        f"{'yours' if mine else 'another'} to {_percent(rtol)} ({done:.0%} done)" for mine, rtol, done in shown
    )
    return f"The server's queue holds {len(jobs)} of at most {MAX_JOBS} jobs: {listed}{', …' if jobs[6:] else '.'}"
