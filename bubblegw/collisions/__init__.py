"""Everything that makes the shape Δ(k) of the collisions' spectrum: theories, integrals, tables and simulation."""
