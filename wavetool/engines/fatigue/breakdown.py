"""Damage added up by time, month, direction, Hs-Tp cell, and sea against swell."""

from collections import defaultdict

import numpy as np

from wavetool.core.arrays import FloatArray
from wavetool.core.records import Records
from wavetool.core.times import month_of

SECTOR_DEGREES, HS_STEP, TP_STEP = 30, 0.5, 1.0


class Breakdown:
    def __init__(self, time_unit: str) -> None:
        """`time_unit` is numpy's: h, D, M or Y."""
        self._time_unit = time_unit
        self._sums: dict[str, dict[tuple[float, str], FloatArray]] = defaultdict(dict)

    def _add(self, by: str, key: tuple[float, str], damage: FloatArray) -> None:
        self._sums[by][key] = self._sums[by].get(key, 0) + damage

    def add(self, records: Records, damage: FloatArray) -> None:
        """Valid records with time, hs, tp, dir and sea_share, and their damage (record, hot spot)."""
        cell = np.floor(records["hs"] / HS_STEP) * 1000 + np.floor(np.minimum(np.nan_to_num(records["tp"]), 999) / TP_STEP)
        classes = {
            "time": (records["time"].astype(f"datetime64[{self._time_unit}]").astype(np.int64), lambda n: str(np.datetime64(int(n), self._time_unit))),  # type: ignore[call-overload]
            "month": (month_of(records["time"]), lambda n: f"{n + 1:.0f}"),
            "direction": (np.nan_to_num(np.round(records["dir"] / SECTOR_DEGREES) * SECTOR_DEGREES % 360, nan=-1), lambda n: f"{n:g}" if n >= 0 else "unknown"),
            "hs-tp": (cell, lambda n: f"hs {n // 1000 * HS_STEP:g}-{(n // 1000 + 1) * HS_STEP:g} tp {n % 1000 * TP_STEP:g}-{(n % 1000 + 1) * TP_STEP:g}"),
        }
        for by, (numbers, name) in classes.items():
            distinct, where = np.unique(numbers, return_inverse=True)
            sums = np.column_stack([np.bincount(where, own, len(distinct)) for own in damage.T])
            for number, own in zip(distinct.tolist(), sums, strict=True):
                self._add(by, (number, name(number)), own)
        sea = (damage * records["sea_share"]).sum(axis=0)
        self._add("kind", (0, "sea"), sea)
        self._add("kind", (1, "swell"), damage.sum(axis=0) - sea)

    def table(self, hot_spot: int, factor: float) -> Records:
        rows = [(by, key[1], sums[key][hot_spot], sum(own[hot_spot] for own in sums.values()) if at == 0 else np.nan) for by, sums in self._sums.items() for at, key in enumerate(sorted(sums))]
        by, names, damage, totals = map(np.array, zip(*rows, strict=True))
        return {"by": by, "class": names, "damage": damage * factor, "share": damage / max(totals[0], 1e-300)}
