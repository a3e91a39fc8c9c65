"""Everything that computes the spectral shape Δ(k) of the collisions: theories, integrals, tables and simulation."""
