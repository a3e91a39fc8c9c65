"""Pinning spectra, naming them, and comparing them."""

from dataclasses import replace
from functools import partial

import streamlit as st

from bubblegw.charts.marks import RED
from bubblegw.charts.numbers import pretty
from bubblegw.results.explorer import ExplorerResult
from bubblegw.results.pins import LABEL, MAX_NAME, PINS, Pin, Place
from bubblegw.results.readings import strength
from bubblegw.ui import controls
from bubblegw.ui.explorer import numbers
from bubblegw.ui.link import Link


def draw(link: Link[ExplorerResult]) -> None:
    result = link.result
    with st.container():
        if result.pins:
            rows = [(name, pinned, place.colour) for place, (name, pinned) in result.pins.items()]
            numbers.comparison(result, "Spectrum", [(result.style["name"], result.transition, RED), *rows])
    section = controls.section("Pin spectra to compare, and name them", "pins")
    if not section.open:
        return
    free, alpha = next((place for place in PINS if place not in link.given), None), strength(result.theory.driven)
    suggestion = f"β/H* = {pretty(result.transition.beta_over_h)}, {alpha.name} = {alpha.text(result.transition)}"

    def pin() -> None:
        if place := next((place for place in PINS if place not in link.given), None):
            new = Pin(link.given.get(LABEL) or suggestion, link.result.physics)
            link.attach({place.name: new.uploaded} if new.uploaded else {}, **{place.name: str(new), LABEL.name: None})

    with section:
        with st.container(horizontal=True, vertical_alignment="bottom"):
            with st.container():
                controls.box(link, replace(LABEL, label="Name of this spectrum"))
            help = "Keep this spectrum on the plot, and in the link, while you change the sliders."
            st.button("Pin this spectrum", type="primary", on_click=pin, disabled=not free, help=help)
        for number, place in enumerate(PINS, 1):
            if place in link.given:
                _row(link, place, number)
        if not free:
            st.caption(f"{len(PINS)} pins is the limit.")
        if any(place.name in link.given.files() for place in PINS):
            st.caption("A link cannot hold a pin's uploaded table. The JSON export holds it.")


def _row(link: Link[ExplorerResult], place: Place, number: int) -> None:
    def rename(name: str) -> None:
        if name.strip() and place in link.given:
            link.change(**{place.name: str(replace(link.given[place], name=name.strip()))})

    with st.container(horizontal=True, vertical_alignment="center", wrap=False, key=f"row {place.name}"):
        st.html(f'<span class="stroke" style="--stroke: {place.colour}"></span>', width="content")
        named = controls.bound(f"name {place.name}", link.given[place].name, rename)
        st.text_input(f"Name of pin {number}", max_chars=MAX_NAME, label_visibility="collapsed", **named)
        st.button("Remove", key=f"remove {place.name}", on_click=partial(link.change, **{place.name: None}))
