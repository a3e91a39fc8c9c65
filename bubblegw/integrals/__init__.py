"""From a history to the shape Δ(k), with k in units of β̃."""

NUMERICS = 1  # raise this with any change that alters computed numbers: it is part of every cache key
