"""The integrals for walls that keep moving after they collide, freely or losing energy (see docs/strong.md)."""
