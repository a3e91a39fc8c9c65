"""Widgets that show one option of a link and change it."""

import bisect
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import streamlit as st

from bubblegw.charts.numbers import as_typed, pretty
from bubblegw.checks import to_float
from bubblegw.ui.binding import Change, bound
from bubblegw.ui.link import Link

STEPS = (1, 1.1, 1.2, 1.3, 1.4, 1.6, 1.8, 2, 2.2, 2.5, 2.8, 3, 3.5, 4, 4.5, 5, 5.5, 6, 7, 8, 9)  # of a decade
COARSE_STEPS = (1, 1.3, 1.6, 2, 2.5, 3, 4, 5, 6, 8)


@lru_cache(maxsize=32)
def ladder(low: float, high: float, steps: tuple[float, ...] = STEPS) -> tuple[float, ...]:
    """Round numbers from `low` to `high`, about evenly spaced in their logarithm."""
    decades = range(int(np.floor(np.log10(low))), int(np.ceil(np.log10(high))) + 1)
    return tuple(x for n in decades for step in steps if low <= (x := float(f"{step}e{n}")) <= high)


@lru_cache(maxsize=32)
def beta_over_h_steps(bound: float) -> tuple[float, ...]:
    """Values of β/H* that close in on the model's lower bound."""
    near = [round(bound + gap, 3) for gap in (0.01, 0.02, 0.05, 0.1, 0.2, 0.35)]
    return (*near, *(x for x in ladder(1, 1e3) + ladder(1.1e3, 1e6, COARSE_STEPS) if x > bound + 0.45))


def _setter(link: Link[Any], name: str) -> Change:
    return lambda text: link.change(**{name: text.strip() or None})


@lru_cache(maxsize=4096)
def _label(value: float, unit: str) -> str:
    return pretty(value, 12) + unit


def log_slider(link: Link[Any], name: str, label: str, values: Sequence[float], help: str, unit: str = "") -> None:
    """A slider over `values`, and a box for any other."""
    now, options = to_float(link.params[name]), list(values)
    if _label(now, unit) not in (labels := {_label(value, unit): value for value in options}):
        bisect.insort(options, now)
        labels = {_label(value, unit): value for value in options}
    slide = bound(f"slider {name}", _label(now, unit), lambda shown: link.change(**{name: as_typed(labels[shown])}))
    typed = bound(f"box {name}", link.params[name], lambda text: link.change(**{name: text.strip()}))
    with st.container(key=f"logslider_{name}"):  # the style sheet puts the box in line with the label
        st.select_slider(label, labels, help=help, **slide)
        st.text_input(f"{name}, exact value", label_visibility="collapsed", **typed)


def box(link: Link[Any], name: str, label: str, help: str, placeholder: str = "", change: Change | None = None) -> None:
    """A typed value; empty leaves the option out."""
    typed = bound(f"box {name}", link.params.get(name, ""), change or _setter(link, name))
    st.text_input(label, help=help, placeholder=placeholder, **typed)


def choice(
    key: str, label: str, options: Mapping[str, str], now: str | None, change: Change, help: str, widget: Any = None
) -> None:
    (widget or st.selectbox)(label, options, format_func=options.__getitem__, help=help, **bound(key, now, change))


def option(link: Link[Any], name: str, label: str, options: Mapping[str, str], help: str, widget: Any = None) -> None:
    """One of a few values of an option."""
    choice(f"choice {name}", label, options, link.params[name].lower(), _setter(link, name), help, widget)


def several(link: Link[Any], name: str, label: str, options: Mapping[str, str], now: Iterable[str], help: str) -> None:
    picked = bound(f"several {name}", list(now), lambda names: link.change(**{name: ",".join(names)}))
    st.multiselect(label, options, format_func=options.__getitem__, help=help, **picked)


def section(label: str, key: str) -> Any:
    """A closed section. Its `open` says whether its content need be made."""
    return st.expander(label, key=f"section {key}", on_change="rerun")
