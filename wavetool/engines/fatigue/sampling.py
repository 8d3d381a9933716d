"""The sample of sea states on which `hybrid` counts cycles."""

from typing import Any

import numpy as np

from wavetool.core.arrays import FloatArray

SAMPLES = 256


class Reservoir:
    """Draws with replacement, in proportion to damage, from records that pass by once."""

    def __init__(self, rng: np.random.Generator) -> None:
        self._rng, self._total = rng, 0.0
        self.drawn: list[Any] = [None] * SAMPLES

    def offer(self, damage: FloatArray) -> list[tuple[int, int]]:
        """The places in `drawn` that these records take over, and the record for each."""
        running = np.cumsum(damage)
        if not len(running) or not running[-1] > 0:
            return []
        self._total += running[-1]
        marks = self._rng.random(SAMPLES) * self._total
        places = np.flatnonzero(marks < running[-1])
        return list(zip(places.tolist(), np.searchsorted(running, marks[places], "right").tolist(), strict=True))
