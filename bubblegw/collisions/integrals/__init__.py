"""The integrals that turn a history into the spectral shape Δ(k), with k in units of β̃."""
