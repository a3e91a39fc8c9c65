"""Prints the cache keys on this machine, by the keys in `cache/`. It runs only on commit b01e99e."""

import json
import warnings

import bubblegw
from bubblegw import budget

warnings.simplefilter("ignore")
GAUSSIAN = {"model": "gaussian", "width": 1, "alpha": 10}
HISTORIES = {
    "4b59ab18af2a8090fe3a1df9cc9f35bb": {"theory": "envelope", "model": "delta", "beta_over_h": 13, "alpha": 2},
    "d7ae5c3325bbaec2e86c47e531cc1c73": {"theory": "envelope", "beta_over_h": 30, **GAUSSIAN},
    "c7e3c46e749280a4c4ec0104ce077d33": {"theory": "bulk-flow", "beta_over_h": 30, **GAUSSIAN},
    "d334894a0924292eeb0ecac388f0980b": {"theory": "bulk-flow", "beta_over_h": 40, **GAUSSIAN},
    "b90cdc093b53421e8d419dcc88520b59": {"theory": "bulk-flow", "beta_over_h": 50, **GAUSSIAN},
}
with budget.limited():  # nothing long is computed
    keys = {key: bubblegw.Transition(**each, t_nuc=1).history.problem.key for key, each in HISTORIES.items()}
print(json.dumps(keys))
