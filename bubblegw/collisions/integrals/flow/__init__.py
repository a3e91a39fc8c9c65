"""Walls that fly on after they collide, freely or losing energy. docs/strong.md derives the integrals."""
