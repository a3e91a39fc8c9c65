"""From a history to the shape Δ(k), with k in units of β̃."""
