"""The home of `History` in earlier releases, kept so that imports from it go on working."""

from bubblegw.history.background import MAX_BETA_OVER_H, RADIATION, Family, History

__all__ = ["MAX_BETA_OVER_H", "RADIATION", "Family", "History"]
