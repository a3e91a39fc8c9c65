"""The Infer page: what pulsar arrays say about a transition, and what a future detector would measure."""

from functools import partial
from typing import Any

import streamlit as st

from bubblegw.results.inference import FORECAST, PULSARS, ForecastResult
from bubblegw.ui import controls, frame
from bubblegw.ui.export import export_section
from bubblegw.ui.infer import forecast, pulsars
from bubblegw.ui.infer.state import InferChoices, complete
from bubblegw.ui.link import Link, session_link

_VIEWS = {PULSARS: "Pulsar timing", FORECAST: "Forecast"}


def page() -> None:
    link: Link[Any] = session_link(frame.INFER, InferChoices, complete)
    is_forecast = isinstance(link.result, ForecastResult)
    if link.came_bare and is_forecast:
        forecast.follow_the_explorer(link)
        link.follow_address()
    link.came_bare = False
    view = forecast if is_forecast else pulsars
    with st.sidebar:
        view.sidebar(link)
    link.report()
    controls.segments("infer view", "View", _VIEWS, FORECAST if is_forecast else PULSARS, partial(_switch, link))
    controls.refusal("infer view")
    view.results(link)
    export_section(link)


def _switch(link: Link[Any], view: str) -> None:
    """Switch to the other view, and restore the options with which it was left."""
    link.remembered[PULSARS if view == FORECAST else FORECAST] = link.given
    earlier = link.remembered.pop(view, None)
    link.open(earlier.text() if earlier else {"view": view}, earlier.files() if earlier else {})
    if view == FORECAST:
        forecast.follow_the_explorer(link)
