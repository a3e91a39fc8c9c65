"""What a page shows while the job queue works for it."""

from collections.abc import Callable, Sequence
from typing import Any

import streamlit as st

from bubblegw.errors import JobError
from bubblegw.jobs.dispatch import Status, shared_queue
from bubblegw.jobs.rounds import Rounds
from bubblegw.ui.browser import browser_name, tab_name, tick

PAUSE = 1.0  # seconds between two looks at the queue


def waiting_name() -> str:
    """Return the name under which this tab waits for a curve or a table.

    It differs from the tab's own name, so that the job that checks the curve can run at the same time.
    """
    return f"{tab_name()}, waiting"


def wait_for(jobs: Sequence[Rounds[Any]], what: str, then: Callable[[], object] = lambda: None) -> None:
    """Show a progress bar for the first job. When that job has a new result, call `then` and redraw the page."""
    user, queue = waiting_name(), shared_queue()
    if not jobs:
        queue.move_on(user)
        return
    results: list[Any] = []

    @st.fragment
    def bar() -> None:
        try:
            status = queue.ask(user, jobs[0], visitor=browser_name())
        except JobError as refusal:
            status = Status(None, done=False, progress=0, error=str(refusal))
        results.append(status.result)
        if is_news := status.done or status.result is not results[0]:
            then()
        if status.error:
            st.error(status.error)
        else:
            st.progress(min(status.progress, 1.0), what)
        tick("waiting", 0 if is_news else PAUSE, whole_page=is_news)

    bar()
