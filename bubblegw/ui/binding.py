"""Widgets that show a value held elsewhere, and report what the user does to them.

Two things defeat plain callbacks when keys are pressed faster than the page runs. A browser sends back a value that
the server has just replaced, which looks like the user's doing: so a widget whose value is replaced gets a new key.
And a run can be cut short before its callback: so every run looks for changes that are not yet applied.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import streamlit as st

from bubblegw import budget

Change = Callable[[Any], object]


@dataclass
class _Binding:
    name: str
    value: object
    change: Change
    generation: int = 0

    @property
    def key(self) -> str:
        return f"{self.name} ({self.generation})" if self.generation else self.name


def bound(name: str, value: object, change: Change) -> dict[str, Any]:
    """The arguments that make a widget show `value`, and call `change` with what the user chooses."""
    binding = st.session_state.setdefault("bindings", {}).setdefault(name, _Binding(name, value, change))
    binding.generation += binding.value != value
    binding.value, binding.change = value, change
    if binding.key not in st.session_state:
        st.session_state[binding.key] = value
    return {"key": binding.key, "on_change": apply_changes}


def enter(page: str) -> None:
    """At the start of a run. What a browser still says of another page's widgets is not the user's doing."""
    if st.session_state.get("bound page", page) != page:
        for binding in st.session_state.get("bindings", {}).values():
            binding.generation += 1
    st.session_state["bound page"] = page
    apply_changes()


def apply_changes() -> None:
    for binding in list(st.session_state.get("bindings", {}).values()):
        if (chosen := st.session_state.get(binding.key, binding.value)) != binding.value:
            binding.value = chosen
            with budget.limited():
                binding.change(chosen)
