"""From the shape Δ(k) to today's spectrum h²Ω(f)."""
