"""The Learn page: from bubbles to detectors, in short lessons."""

import html
from functools import lru_cache
from typing import Any
from urllib.parse import urlencode

import streamlit as st

from bubblegw.base.checks import as_typed
from bubblegw.charts import lessons
from bubblegw.collisions.options import FINITE_BETA_OVER_H, history_options
from bubblegw.history.background import Family
from bubblegw.results.pins import PINS
from bubblegw.ui import browser, controls, frame, settings
from bubblegw.ui.binding import action
from bubblegw.ui.explorer import state as explorer_state
from bubblegw.ui.learn.stage import encode, stage
from bubblegw.ui.learn.state import LESSON, LessonChoices, complete
from bubblegw.ui.learn.texts import LESSONS, Lesson
from bubblegw.ui.link import Link, session_link

_AT_ONE_BETA_OVER_H = {
    "bubbles": lessons.collisions,
    "slopes": lessons.slopes,
    "pairs": lessons.pairs,
    "flight": lessons.flight,
    "energy": lessons.energy,
}
_OVER_BETA_OVER_H = {"expansion": lessons.expansion, "ceiling": lessons.ceiling}
# The starting values of the sliders that do not set an option of the link.
_STARTS = {"bubbles": -0.5, "slopes": 0.1, "pairs": 1.0, "flight": 1.5, "energy": 0.5}


def page() -> None:
    link = session_link(frame.LEARN, LessonChoices, complete)
    choices: LessonChoices = link.result
    lesson = LESSONS[choices.lesson]
    with st.sidebar:
        _sidebar(link, lesson)
    link.report()
    frames = _frames(choices)  # first, or the new question would stand over the old plot while these are computed
    st.html(f'<h2 class="question">{lesson.question}</h2>')
    st.container(key="lead").markdown(lesson.lead)
    start = getattr(choices, lesson.option) if lesson.option else _STARTS[choices.lesson]
    stage(choices.lesson, lesson, frames, start, lambda value: link.change(**{lesson.option: as_typed(value)}))
    if browser.is_narrow():
        _slider(link, lesson)
    words, formulas = st.columns([3, 2], gap="medium")
    words.container(key="answer").markdown(lesson.text)
    for formula in lesson.formulas:
        formulas.latex(formula)
    _onwards(link, lesson)


def _sidebar(link: Link[LessonChoices], lesson: Lesson) -> None:
    frame.brand("From bubbles to detectors, in short lessons")
    questions = {name: f"{n}\\. {each.question}" for n, (name, each) in enumerate(LESSONS.items(), 1)}
    controls.one(link, LESSON, questions, st.radio)
    settings.model(link, widget=st.radio)
    if not browser.is_narrow():
        _slider(link, lesson)


def _slider(link: Link[LessonChoices], lesson: Lesson) -> None:
    if lesson.option != FINITE_BETA_OVER_H.name:
        controls.slider(link, FINITE_BETA_OVER_H)


def _onwards(link: Link[LessonChoices], lesson: Lesson) -> None:
    """Show the link into the Explorer and the button for the next lesson."""
    names = (*(option.name for option in history_options()), lesson.option)
    options = {name: value for name, value in link.params.items() if name in names} | lesson.explorer
    if explorer := st.session_state.get(frame.EXPLORER):  # the new page has a new session, which would lack the pins
        options |= explorer.given.only(PINS).text()
    explorer_state.complete(options, {})  # or the Explorer would rewrite the address, and Back would not lead here
    order = list(LESSONS)
    following = order[(order.index(link.result.lesson) + 1) % len(order)]
    label = "Back to the first lesson" if following == order[0] else f"Next: {LESSONS[following].question}"
    with st.container(horizontal=True, horizontal_alignment="distribute", vertical_alignment="center", key="onwards"):
        # A plain link loads the page afresh, so that Back brings the lesson back just as its address says.
        with st.container(key="held lesson", width="content"):
            st.html(f'<a href="./?{html.escape(urlencode(options))}">{lesson.invitation} →</a>', width="content")
        st.button(label, key="next", on_click=action(lambda: link.change(lesson=following)))


def _frames(choices: LessonChoices) -> str:
    """Return the lesson's encoded frames. The slider gains a position at the link's own value."""
    if choices.lesson in _OVER_BETA_OVER_H:
        values = tuple(sorted({*lessons.beta_over_h_steps(choices.family), choices.beta_over_h}))
        return _encoded(_OVER_BETA_OVER_H[choices.lesson], choices.family, values)
    if choices.lesson in _AT_ONE_BETA_OVER_H:
        return _encoded(_AT_ONE_BETA_OVER_H[choices.lesson], choices.family, choices.beta_over_h)
    temperatures = tuple(sorted({*lessons.TEMPERATURES, choices.t_nuc}))
    return _encoded(lessons.temperatures, choices.family, choices.beta_over_h, temperatures)


@lru_cache(maxsize=96)  # shared by all visitors; each is some 100 kB
def _encoded(make: Any, family: Family, *arguments: object) -> str:
    return encode(make(family, *arguments))
