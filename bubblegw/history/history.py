"""Forwards `History`, which earlier releases defined here, so that old imports keep working."""

from bubblegw.history.background import MAX_BETA_OVER_H, RADIATION, Family, History

__all__ = ["MAX_BETA_OVER_H", "RADIATION", "Family", "History"]
