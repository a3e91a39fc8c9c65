"""The order of jobs. The workers' time is shared equally between visitors, however many jobs each one has.

Each visitor has a clock that runs while a worker computes for them, and the one whose clock is furthest behind is next.
Those who are still within their head start count as level, and then the job that is nearest to its end is next.
"""

from collections.abc import Collection, Iterable

# The seconds by which a newcomer's clock is behind, so that a short job is done before the long ones go on.
HEAD_START = 3.0


class Clocks:
    def __init__(self) -> None:
        self._seconds: dict[str, float] = {}
        self._front = 0.0  # the clock reading that every waiting visitor has reached

    def update(self, waiting: Collection[str]) -> None:
        """Start the clocks of newcomers. Nobody saves up time by being away, and an empty queue forgets everyone."""
        start = self._front - HEAD_START
        self._seconds = {visitor: seconds for visitor, seconds in self._seconds.items() if waiting and seconds > start}
        self._seconds = dict.fromkeys(waiting, start) | self._seconds
        self._front = max(self._front, min((self._seconds[visitor] for visitor in waiting), default=self._front))

    def charge(self, visitors: Collection[str], seconds: float) -> None:
        """Advance these visitors' clocks, dividing the seconds equally between them."""
        for visitor in visitors:
            self._seconds[visitor] = self.reading([visitor]) + seconds / len(visitors)

    def lead(self, visitors: Iterable[str]) -> float:
        """Return by how many seconds the earliest of these visitors' clocks is ahead of the front, or 0."""
        return max(self.reading(visitors) - self._front, 0)

    def reading(self, visitors: Iterable[str]) -> float:
        """Return the earliest of these visitors' clocks."""
        start = self._front - HEAD_START
        return min((self._seconds.get(visitor, start) for visitor in visitors), default=start)
