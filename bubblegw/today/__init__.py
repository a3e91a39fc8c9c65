"""The step from the spectral shape Δ(k) to today's spectrum h²Ω(f)."""
