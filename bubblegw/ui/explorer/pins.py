"""Pinning spectra, naming them, and comparing them."""

from dataclasses import replace
from functools import partial

import streamlit as st

from bubblegw.results.explorer import ExplorerResult
from bubblegw.results.pins import LABEL, MAX_NAME, PINS, Pin, Place, default_name
from bubblegw.ui import binding, controls, frame
from bubblegw.ui.explorer import numbers
from bubblegw.ui.link import Link

_REFUSED_NAME = "a name that is too long"


def draw(link: Link[ExplorerResult]) -> None:
    result = link.result
    with st.container():
        if result.pins:
            numbers.comparison(result, "Spectrum", [result.own, *result.pinned()])
    section = controls.section("Pin spectra to compare, and name them", "pins")
    if not section.open:
        return
    free = any(place not in link.given for place in PINS)
    with section:
        with st.container(horizontal=True, vertical_alignment="bottom"):
            with st.container():
                _name_box(link)
            help = "Keep this spectrum on the plot, and in the link, while you change the sliders."
            st.button(
                "Pin this spectrum", type="primary", on_click=binding.action(_pin, link), disabled=not free, help=help
            )
        for number, place in enumerate(PINS, 1):
            if place in link.given:
                _row(link, place, number)
        if not free:
            st.caption(f"At most {len(PINS)} spectra can be pinned. Remove one to pin another.")
        if any(place.name in link.given.files() for place in PINS):
            st.caption("A link cannot hold a pinned spectrum's uploaded table, but the JSON export includes it.")


def _too_long(link: Link[ExplorerResult]) -> str:
    """Return the name that was typed last, if it was refused. It stays in its box, to be shortened."""
    return link.remembered.get(_REFUSED_NAME, "")


def _name_box(link: Link[ExplorerResult]) -> None:
    def rename(text: str) -> None:
        link.remembered[_REFUSED_NAME] = text if len(text.strip()) > MAX_NAME else ""
        if not _too_long(link):
            link.change(**{LABEL.name: text.strip() or None})

    now, help = _too_long(link) or link.given.get(LABEL) or "", f"{LABEL.help} At most {MAX_NAME} characters."
    st.text_input(
        "Name of this spectrum",
        now,
        help=help,
        placeholder=link.result.usual_name,
        **binding.bound("box label", now, rename),
    )
    if _too_long(link):
        st.error(
            frame.literal(
                f"This name has {len(now.strip())} characters, and at most {MAX_NAME} fit in the legend. Shorten it."
            )
        )


def _pin(link: Link[ExplorerResult]) -> None:
    given, physics = link.given, link.result.physics
    if not _too_long(link) and (place := next((place for place in PINS if place not in given), None)):
        new = Pin(given.get(LABEL) or default_name(physics, [given[each] for each in PINS if each in given]), physics)
        changes = _shown_again(link, place) | {place.name: str(new), LABEL.name: None}
        link.attach({place.name: new.uploaded} if new.uploaded else {}, **changes)


def _shown_again(link: Link[ExplorerResult], place: Place) -> dict[str, str | None]:
    """Return the change that makes a new pin visible, even if the previous pin in its place was hidden."""
    screen = link.result.screen
    return screen.changes({}, {key: False for key in screen.hidden if key.endswith(f"_{place.name}")})


def _row(link: Link[ExplorerResult], place: Place, number: int) -> None:
    def rename(name: str) -> None:
        if name.strip() and place in link.given:
            link.change(**{place.name: str(replace(link.given[place], name=name.strip()))})

    with st.container(horizontal=True, vertical_alignment="center", wrap=False, key=f"row {place.name}"):
        st.html(f'<span class="stroke" style="--stroke: {place.colour}"></span>', width="content")
        name = link.given[place].name
        named = binding.bound(f"name {place.name}", name, rename)
        st.text_input(f"Name of pin {number}", name, label_visibility="collapsed", **named)
        st.button(
            "Remove", key=f"remove {place.name}", on_click=binding.action(partial(link.change, **{place.name: None}))
        )
    controls.refusal(f"name {place.name}")
