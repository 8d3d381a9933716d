"""Damage added up by time, month, direction, Hs-Tp cell, and sea against swell."""

from collections import defaultdict
from collections.abc import Callable

import numpy as np

from wavetool.core.arrays import FloatArray, ratio
from wavetool.core.records import Records
from wavetool.core.times import month_of

SECTOR_DEGREES, HS_STEP, TP_STEP = 30, 0.5, 1.0


def _cell_name(number: float) -> str:
    hs, tp = number // 1000 * HS_STEP, number % 1000 * TP_STEP
    return f"hs {hs:g}-{hs + HS_STEP:g} tp {tp:g}-{tp + TP_STEP:g}"


class Breakdown:
    def __init__(self, time_unit: str) -> None:
        """`time_unit` is numpy's: h, D, M or Y."""
        self._time_unit = time_unit
        self._sums: dict[str, dict[tuple[float, str], FloatArray]] = defaultdict(dict)

    def _add(self, by: str, key: tuple[float, str], damage: FloatArray) -> None:
        self._sums[by][key] = self._sums[by].get(key, 0) + damage

    def add(self, records: Records, damage: FloatArray) -> None:
        """Valid records with time, hs, tp, dir and sea_share, and their damage (record, hot spot)."""
        hs_class = np.floor(records["hs"] / HS_STEP)
        tp_class = np.floor(np.minimum(np.nan_to_num(records["tp"]), 999) / TP_STEP)
        sector = np.nan_to_num(np.round(records["dir"] / SECTOR_DEGREES) * SECTOR_DEGREES % 360, nan=-1)
        periods = f"datetime64[{self._time_unit}]"
        classes: dict[str, tuple[FloatArray, Callable[[float], str]]] = {
            "time": (records["time"].astype(periods).astype(np.int64), lambda n: str(np.array(n).astype(periods))),
            "month": (month_of(records["time"]), lambda n: f"{n + 1:.0f}"),
            "direction": (sector, lambda n: f"{n:g}" if n >= 0 else "unknown"),
            "hs-tp": (hs_class * 1000 + tp_class, _cell_name),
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
        rows = [(by, key[1], sums[key][hot_spot]) for by, sums in self._sums.items() for key in sorted(sums)]
        by, names, damage = map(np.array, zip(*rows, strict=True))
        return {"by": by, "class": names, "damage": damage * factor, "share": ratio(damage, damage[by == "kind"].sum())}
