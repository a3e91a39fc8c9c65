"""Δ(k) from random bubbles in a periodic box. It takes a `Problem`, and shares no formula with the integrals."""
