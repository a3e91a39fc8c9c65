"""Bulk flow: walls that fly on after they collide. docs/strong.md derives it."""
