"""The Explorer page: the spectrum of one transition, and its SNR in each detector."""

from contextlib import suppress
from dataclasses import replace
from functools import partial

import streamlit as st

from bubblegw.base.options import Given
from bubblegw.charts import action as action_chart
from bubblegw.charts.labels import markup
from bubblegw.collisions.options import BOUNCE, COLUMNS, VACUUM_DECAY, W
from bubblegw.collisions.options import action as action_of
from bubblegw.errors import InputError
from bubblegw.history.background import RADIATION
from bubblegw.results.comparison import WEAK_CURVE
from bubblegw.results.explorer import ExplorerResult
from bubblegw.today.conversion import strong_theory
from bubblegw.today.validity import STRONG
from bubblegw.ui import browser, controls, frame, settings
from bubblegw.ui.binding import action
from bubblegw.ui.explorer import follow, live, numbers, pins, sidebar, switches
from bubblegw.ui.explorer.state import KEPT, complete
from bubblegw.ui.export import export_section
from bubblegw.ui.link import Link, session_link
from bubblegw.ui.plot import plot
from bubblegw.ui.uploads import Slot
from bubblegw.ui.waiting import wait_for

_ONLY_RUNAWAY = (
    "This result assumes that the walls run away. If friction holds them back, sound waves dominate instead."
)


def page() -> None:
    link = session_link(frame.EXPLORER, ExplorerResult, complete, KEPT)
    settings.carry_over(link, partial(switches.choose_theory, link))
    bounce = sidebar.bounce_slot(link)
    bounce.try_again()
    with st.sidebar:
        sidebar.draw(link, bounce)
    link.report()
    if bounce.refusal:
        _refused(link, bounce)
        return
    numbers.headline(link.result)
    if not browser.is_narrow():
        numbers.snrs(link.result)
    _views(link)
    live.plots(link, partial(_under_the_plot, link))
    with st.container():
        wait_for(link.result.unfinished(), "The job queue is computing the exact curves.", link.refresh)
    numbers.small_print(link.result)
    pins.draw(link)
    export_section(link)
    st.caption(" ".join([*(link.result.notes or [_ONLY_RUNAWAY]), link.result.theory.about.limits]))
    follow.frames(link)


def _under_the_plot(link: Link[ExplorerResult]) -> None:
    if browser.is_narrow():
        sidebar.sliders(link)
        numbers.snrs(link.result)
    with st.container():
        frame.tell(link.result.warnings)
        if link.result.shown == "theories" and link.result.has_weak_curve_out_of_range:
            controls.switch(link, WEAK_CURVE)


def _views(link: Link[ExplorerResult]) -> None:
    with st.container(horizontal=True, vertical_alignment="center", key="views"):
        controls.segments("view", "View", link.result.views, link.result.shown, lambda name: link.change(view=name))
        if link.result.transition.caveats[STRONG] and link.given[W] == RADIATION and not link.given[VACUUM_DECAY]:
            help = "The vacuum energy changes the expansion here. The theory for weak transitions neglects that."
            strong = strong_theory(link.given)
            choose = action(switches.choose_theory, link, strong.name)
            st.button(
                f"Too strong for this theory: use {strong.about.in_a_sentence}",
                type="primary",
                help=help,
                on_click=choose,
            )
        else:
            st.caption(markup(link.result.view.caption()), unsafe_allow_html=True)
        controls.refusal("view")


def _refused(link: Link[ExplorerResult], bounce: Slot) -> None:
    """Show why the user's table was refused. This replaces the results, which belong to the previous table."""
    st.subheader("Your table gives no spectrum yet", anchor=False)
    st.warning(frame.literal(bounce.refusal))
    bounce.readings()
    st.button("Go back to the previous table", on_click=action(bounce.forget))
    if (draft := bounce.latest) and draft.is_table:
        with suppress(InputError):
            chart = action_chart.chart(action_of(Given().plus({BOUNCE: draft.file, COLUMNS: draft.columns})))
            plot(
                link,
                replace(chart, name="refused"),
                "refused plot",
                "The action in your table, against the temperature.",
                short=True,
            )
    if browser.is_narrow():
        sidebar.sliders(link)
    follow.settle()
