"""Damage and exposure, added up chunk by chunk."""

from typing import Any

import numpy as np

from wavetool.core.arrays import FloatArray, ratio
from wavetool.core.records import Records, take
from wavetool.core.times import to_seconds
from wavetool.engines.fatigue.breakdown import Breakdown


class Totals:
    """What one stream adds up to, for each hot spot."""

    def __init__(self, spots: int, breakdown: Breakdown | None) -> None:
        self.damage, self.closed, self.outside = np.zeros((3, spots))
        self.seconds = self.energy = 0.0
        self.records = self.missing = 0
        self.breakdown, self.steps = breakdown, list[Any]()
        self._products, self._due = np.zeros((3, spots)), np.nan

    def add(self, result: Records, duration: FloatArray) -> FloatArray:
        """Gives the damage (record, hot spot)."""
        seconds, weight = to_seconds(result["time"]), duration * result["valid"]
        late = (seconds - np.append(self._due, (seconds + duration)[:-1])) / duration
        self.missing += int((~result["valid"]).sum() + np.nansum(np.round(np.maximum(late, 0))))
        self.records, self._due = self.records + int(result["valid"].sum()), seconds[-1] + duration[-1]
        self.seconds, self.energy = self.seconds + weight.sum(), self.energy + weight @ result["energy"]
        self.outside += weight @ result["outside"]
        closed = damage = result["rate"] * weight[:, None, None]
        if "counted" in result:
            counted = result["counted"] * weight[:, None, None, None] / result["counted"].shape[-1]
            expected = np.broadcast_to(closed[..., None] / counted.shape[-1], counted.shape)
            self._products += [
                (a * b).sum(axis=(0, 1, 3)) for a, b in ((counted, counted), (counted, expected), (expected, expected))
            ]
            damage = counted.sum(axis=-1)
        self.closed += closed.sum(axis=(0, 1))
        self.damage += damage.sum(axis=(0, 1))
        if self.breakdown and result["valid"].any():
            self.breakdown.add(take(result, result["valid"]), damage.sum(axis=1)[result["valid"]])
        return damage.sum(axis=1)

    def counting_error(self) -> FloatArray:
        """From the scatter of the counted histories about the closed form, so it errs on the high side."""
        level = ratio(self.damage, self.closed, 0.0)
        return np.sqrt(np.maximum(self._products[0] - 2 * level * self._products[1] + level**2 * self._products[2], 0))
