"""A small bar that shows where the vacuum energy goes. follow.js moves it during a drag."""

import streamlit as st

from bubblegw.charts.marks import BLUE, GREY, RED
from bubblegw.results.readings import FORMS
from bubblegw.today.transition import Transition

_PARTS = (("Walls", RED), ("Motion", BLUE), ("Heat", GREY))


def draw(transition: Transition) -> None:
    parts = list(zip(_PARTS, transition.energy_budget.values(), strict=True))
    bar = "".join(f'<div style="--share:{share:.4f};background:{colour}"></div>' for (_, colour), share in parts)
    cells = "".join(
        f'<div style="--stroke:{colour}"><dt>{name}</dt><dd>{FORMS["share"](share)}</dd></div>'
        for (name, colour), share in parts
    )
    regime = f"<div><dt>Flow</dt><dd>{transition.regime}</dd></div>"
    st.html(
        f'<div class="budget" role="group" aria-label="Where the vacuum energy goes"><div class="bar">{bar}</div>'
        f"<dl>{cells}{regime}</dl></div>"
    )
