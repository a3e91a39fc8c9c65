"""The Explorer's plots and the job that checks them, which are redrawn while the job runs."""

from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import product
from typing import Any

import streamlit as st

from bubblegw.base.checks import as_typed
from bubblegw.charts.numbers import percent
from bubblegw.errors import JobError
from bubblegw.jobs.dispatch import MAX_JOBS, Status, shared_queue
from bubblegw.results.checks import Check, SimulationCheck
from bubblegw.results.explorer import ExplorerResult
from bubblegw.ui import binding, browser, frame
from bubblegw.ui.link import Link
from bubblegw.ui.plot import plot
from bubblegw.ui.waiting import waiting_name

_SIMULATE = "Check the exact curve against a simulation of random bubbles in periodic boxes. It takes up to a minute."


@dataclass
class Visitor:
    """What one browser tab wants from the job queue. `by_button` and `cancelled` refer to the job that is shown."""

    name: str = field(default_factory=browser.tab_name)
    history: str | None = None
    looking_at: str | None = None
    by_button: bool = False
    cancelled: bool = False

    @property
    def names(self) -> list[str]:
        """The names of this tab and of this browser's earlier tabs."""
        return [self.name, *browser.earlier_tabs()]


def plots(link: Link[ExplorerResult], under: Callable[[], object]) -> None:
    """Draw the plots and the state of their job. `under` draws what stands between the two."""
    visitor: Visitor = st.session_state.setdefault("visitor", Visitor())
    _look(link, visitor)

    @st.fragment
    @frame.guard()
    def live() -> None:
        if binding.apply_changes():  # a zoom runs only this fragment, and changes the link
            st.rerun()
        result = link.result
        status = _ask(result, visitor)
        if check := result.check:
            check.found = status.result if status else shared_queue().peek(check.job(), check.goal)
        _plots(link)
        if result.has_collisions or result.shown == "simulation":  # both checks are of the collisions alone
            with job:
                _job(link, visitor, status)

    above = st.container()
    under()
    job = st.container()
    with above:
        live()


def _plots(link: Link[ExplorerResult]) -> None:
    charts = link.result.charts()
    places = st.columns(len(charts)) if len(charts) > 1 else [st.container()]
    for place, key, (title, chart) in zip(places, ("explorer plot", "second plot"), charts.items(), strict=False):
        with place:
            plot(link, chart, key, f"{title} of the transition. The numbers above give its peak.")


def _look(link: Link[ExplorerResult], visitor: Visitor) -> None:
    """Record which job the visitor is looking at, and drop a refinement if the history has changed."""
    check = link.result.check
    if visitor.looking_at != (here := check.job().key if check else None):
        visitor.looking_at, visitor.by_button, visitor.cancelled = here, False, False
    if not check:  # without a check, the history need not be solved
        return
    before, visitor.history = visitor.history, link.result.transition.history.problem.key
    refined = [each for each in (link.result.vegas, link.result.simulation) if each.goal.rtol < each.usual]
    if refined and before not in (None, visitor.history):  # a refinement applies to one history only
        link.change(**{each.option.name: None for each in refined})
        link.follow_address()


def _is_running(status: Status | None) -> bool:
    return status is not None and not status.done and not status.error


def _ask(result: ExplorerResult, visitor: Visitor) -> Status | None:
    """Start or join the job that checks the curve, and return its status, or None if no job is wanted."""
    visitor.by_button |= visitor.looking_at in shared_queue().kept(*visitor.names)
    if visitor.cancelled or not (check := result.check) or not (result.automatic or visitor.by_button):
        shared_queue().move_on(visitor.name)
        return None
    try:
        return shared_queue().ask(
            visitor.name, check.job(), check.goal, keep=_is_kept(check, visitor), visitor=browser.browser_name()
        )
    except JobError as refusal:
        return Status(check.found, done=False, progress=0, error=str(refusal))


def _is_kept(check: Check[Any], visitor: Visitor) -> bool:
    """Return whether the job is to keep running after its tab is closed."""
    return visitor.by_button and check.goal.rtol < check.usual


def _cancel(visitor: Visitor, jobs: set[str]) -> None:
    visitor.cancelled |= visitor.looking_at in jobs
    for name, key in product(visitor.names, jobs):
        shared_queue().cancel(name, key)


def _job(link: Link[ExplorerResult], visitor: Visitor, status: Status | None) -> None:
    def simulate() -> None:
        link.change(view="simulation")
        visitor.looking_at, visitor.by_button, visitor.cancelled = link.result.simulation.job().key, True, False

    queue = shared_queue()
    jobs, kept = queue.overview(*visitor.names, waiting_name()), queue.kept(*visitor.names)
    with st.container(horizontal=True, vertical_alignment="center"):
        if check := link.result.check:
            _state(link, check, visitor, status)
        else:
            st.caption("Would random bubbles in a box give the same spectrum?")
        if check is not link.result.simulation and st.button(SimulationCheck.button, help=_SIMULATE):
            simulate()
            st.rerun()  # the whole page, whose view has changed
        if others := kept - {visitor.looking_at}:
            help = "Stop the refinements that you left running in other views or tabs."
            st.button("Cancel my other jobs", on_click=_cancel, args=[visitor, others], help=help)
    if jobs:
        st.caption(_queue_line(jobs))
    if _is_running(status):
        # Redraws disturb the sliders. With more jobs each one advances more slowly, so fewer redraws are needed.
        browser.tick("job", min(0.3 + 0.1 * len(jobs), 3), remember=visitor.name if queue.kept(visitor.name) else "")


def _state(link: Link[ExplorerResult], check: Check[Any], visitor: Visitor, status: Status | None) -> None:
    """Show the state of the job, and the button for the next step."""

    def start(rtol: float) -> None:
        visitor.by_button, visitor.cancelled = True, False
        link.change(**{check.option.name: as_typed(rtol)})
        link.follow_address()  # only the fragment is run again

    def cancel() -> None:
        _cancel(visitor, {check.job().key})
        if rtol < check.usual:  # a cancelled refinement leaves the result that it started from, or a better one
            link.change(**{check.option.name: None})
            link.follow_address()

    rtol = check.goal.rtol
    if status and _is_running(status):
        lasting = " It keeps running if you close the tab." if _is_kept(check, visitor) else ""
        st.progress(min(status.progress, 1.0), f"{check.doing}, to an error of {percent(rtol)}.{lasting}")
        st.button("Cancel", on_click=cancel, help="Stop this job.")
    elif status and status.error:
        st.error(frame.literal(status.error))
    elif check.found and (status or shared_queue().has_met(check.job(), check.goal)):
        st.caption(("The refinement was cancelled. " if visitor.cancelled else "") + check.verdict(check.found))
        reached = check.reached(check.found)
        if reached <= rtol and (finer := next((each for each in check.refinements if each < reached / 2), None)):
            help = (
                "Continue from the result so far. The job keeps running if you close this tab, "
                "and this page's link will show its result."
            )
            st.button(f"Refine to {percent(finer)}", on_click=start, args=[finer], help=help)
    else:
        st.caption(f"{check.name} was cancelled." if visitor.cancelled else check.idle)
        is_simulation = check is link.result.simulation
        help = _SIMULATE if is_simulation else "Check the exact curve by Monte Carlo integration."
        st.button(
            check.button, type="primary" if is_simulation else "secondary", on_click=start, args=[rtol], help=help
        )


def _queue_line(jobs: list[tuple[bool, float | None, float]]) -> str:
    shown = sorted(jobs, key=lambda job: (job[0], job[2]), reverse=True)[:6]
    listed = ", ".join(
        f"{'yours' if mine else 'another'} ({done:.0%} done{_accuracy(rtol)})" for mine, rtol, done in shown
    )
    return f"The server's queue holds {len(jobs)} of at most {MAX_JOBS} jobs: {listed}{', …' if jobs[6:] else '.'}"


def _accuracy(rtol: float | None) -> str:
    """Return the words for a job's target accuracy, or "" for a job that has none."""
    return f", to an error of {percent(rtol)}" if rtol else ""
