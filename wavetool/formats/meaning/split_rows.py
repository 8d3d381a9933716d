"""One record on two rows. NDBC gives many buoys' waves twice, ten minutes apart, and the peak period only once."""

import numpy as np

from wavetool.core.notes import tally
from wavetool.core.records import Records, length, take

_FURTHEST_APART = np.timedelta64(15, "m")
_ROUNDING_METRES = 0.11  # the two heights are rounded to a decimetre, each on its own
_SHARED = ("dir", "tm02")


def with_split_rows_joined(series: Records) -> Records:
    """The row without a period gives the other what it lacks, and goes."""
    shared = [name for name in _SHARED if name in series]
    if not shared or not {"hs", "tp"} <= series.keys() or np.isfinite(series["tp"]).all():
        return series
    order = np.argsort(series["time"], kind="stable")
    early, late = order[:-1], order[1:]
    apart = series["time"][late] - series["time"][early]
    has_period = np.isfinite(series["tp"])
    whole, rest = np.where(has_period[early], early, late), np.where(has_period[early], late, early)
    is_pair = (has_period[early] != has_period[late]) & (apart > np.timedelta64(0, "m")) & (apart <= _FURTHEST_APART)
    is_pair &= np.abs(series["hs"][whole] - series["hs"][rest]) <= _ROUNDING_METRES
    is_pair &= np.any([np.isfinite(series[name][rest]) for name in shared], axis=0)
    is_pair &= ~np.any([np.abs(series[name][whole] - series[name][rest]) > 0 for name in shared], axis=0)
    is_pair[1:] &= ~is_pair[:-1]  # a row has one partner
    whole, rest = whole[is_pair], rest[is_pair]
    for name in shared:
        series[name][whole] = np.fmax(series[name][whole], series[name][rest])
    tally("rows that give the rest of a record some minutes apart, joined to it", len(rest))
    return take(series, np.setdiff1d(np.arange(length(series)), rest))
