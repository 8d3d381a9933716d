"""Quality control of one record of motion: mend what is small, mask what is not, and flag both."""

from typing import NamedTuple

import numpy as np

from wavetool.core.arrays import BoolArray, FloatArray, IntArray, true_runs
from wavetool.core.dispersion import GRAVITY
from wavetool.core.variables import Quality

_JITTER = 0.05  # of a sampling interval
_LONGEST_FILLED_SECONDS = 1.7
_FLAT_SECONDS = 10.0
_RAMP_SECONDS = 8.0
_START_UP_SECONDS = 300.0
_SLOW_SECONDS = 40.0
# The surface cannot fall faster than this without breaking, so a sample that does is no wave.
_HIGHEST_ACCELERATION = 0.5 * GRAVITY
# Standard deviations. The Draupner crest stood at 6.2.
_BEYOND_ANY_WAVE, _NO_WAVE_AT_ALL = 10.0, 14.0
_HIGHEST_WAKE_METRES = 0.75


class CleanRecord(NamedTuple):
    motion: FloatArray
    """(component, sample), heave first and then any east and north; centred, and zero in gaps."""
    weight: FloatArray
    """One on good samples, falling smoothly to zero in gaps."""
    interval: float
    flags: int

    @property
    def without_trend(self) -> FloatArray:
        good = self.weight > 0
        position = np.where(good, np.arange(len(good)) - np.flatnonzero(good).mean(), 0)
        return self.motion - np.outer(self.motion @ position / (position @ position), position)

    @property
    def good_seconds(self) -> float:
        return float(np.count_nonzero(self.weight)) * self.interval


def sampling_interval(seconds: FloatArray) -> float:
    """The usual time between samples, exact although times are rounded, repeated or have gaps. NaN if unknown."""
    steps = np.diff(seconds)
    steps = steps[steps > 0]
    if len(steps) < 2:
        return np.nan
    usual = np.median(steps)
    regular = steps[steps < 1.5 * usual]
    # Times that scatter widely also give long steps that are no gaps.
    scattered = np.std(regular) > 0.15 * usual
    return float(steps[steps < 2.5 * usual].mean() if scattered else regular.mean())


def clean_record(seconds: FloatArray, motion: FloatArray, sample_flags: IntArray) -> CleanRecord | int:
    """A record ready for analysis, from samples in time order; or only its flags if nothing is left."""
    if not len(seconds):
        return 0
    flags = int(np.bitwise_or.reduce(sample_flags))
    motion = np.where(sample_flags & Quality.VENDOR, np.nan, motion.astype(float))
    distinct = np.diff(seconds, prepend=-np.inf) > 0
    if not distinct.all():
        flags |= Quality.TIME_ORDER
        seconds, motion = seconds[distinct], motion[:, distinct]
    if len(motion) > 1 and (
        np.isfinite(motion[1:]).all(axis=0).sum() < np.isfinite(motion[0]).sum() / 2
        or not np.ptp(np.nan_to_num(motion[1:]), axis=1).any()
    ):
        flags |= Quality.NO_DIRECTION
        motion = motion[:1]
    if np.isfinite(motion).all(axis=0).sum() < 16:
        return flags
    interval = sampling_interval(seconds)
    flat = _flat_stretches(motion, interval)
    motion[:, flat] = np.nan
    flags |= Quality.FLAT * bool(flat.any())
    if np.isfinite(motion).all(axis=0).sum() < 16:
        return flags

    spikes = np.any([_spikes(component, interval) for component in motion], axis=0)
    motion[:, spikes] = np.nan
    motion, interval, resampled = _on_even_times(seconds, motion, interval)
    flags |= Quality.SPIKE * bool(spikes.any()) | Quality.JITTER * resampled
    transient = _transients(motion, interval)
    motion[:, transient] = np.nan
    flags |= Quality.TRANSIENT * bool(transient.any())
    filled = _fill_short_gaps(motion, interval)
    good = np.isfinite(motion.sum(axis=0))
    flags |= Quality.GAP_FILLED * (filled > spikes.sum()) | Quality.GAP * (not good.all())
    if good.sum() < 16:
        return flags
    motion = np.where(good, motion - motion[:, good].mean(axis=1, keepdims=True), 0)
    flags |= Quality.OUTLIER * bool(np.abs(motion[0]).max() > _BEYOND_ANY_WAVE * _deviation(motion[0, good]))
    return CleanRecord(motion, _weight(good, interval), interval, flags)


def _deviation(values: FloatArray) -> float:
    """The standard deviation of the bulk of centred values, whatever their outliers."""
    size = np.abs(values[np.isfinite(values)])
    rank = int(0.8 * len(size))
    return float(np.partition(size, rank)[rank]) / 1.2816 if len(size) else 0.0


def _flat_stretches(motion: FloatArray, interval: float) -> BoolArray:
    flat = np.zeros(motion.shape[1], bool)
    shortest = max(_FLAT_SECONDS / interval, 8)
    for number, component in enumerate(motion):
        same = component[1:] == component[:-1]
        if shortest <= same.sum() < (len(same) if number else np.inf):  # long-crested waves may leave one axis still
            for start, stop in true_runs(same):
                flat[start : stop + 1] |= stop - start + 1 >= shortest
    return flat


def _spikes(values: FloatArray, interval: float) -> BoolArray:
    """Samples that are both far from their neighbours and reached faster than water moves."""
    values = values - np.median(values[np.isfinite(values)])
    deviation, spikes = _deviation(values), np.zeros(len(values), bool)
    impossible_bend = _HIGHEST_ACCELERATION * interval**2
    bend = np.abs(np.diff(np.nan_to_num(np.pad(values, 1, mode="edge")), 2))
    if bend.max() < impossible_bend and not np.nanmax(np.abs(values)) > _BEYOND_ANY_WAVE * deviation:
        return spikes
    for start, stop in true_runs(np.abs(values) > _BEYOND_ANY_WAVE * deviation):
        height = np.abs(values[start:stop]).max()
        abrupt = bend[max(start - 1, 0) : stop + 1].max() > min(impossible_bend, 1.5 * height)
        spikes[start:stop] = abrupt and (stop - start) * interval < _START_UP_SECONDS / 5
    values = np.where(spikes, np.nan, values)
    # What is left of a sample once the cubic through its four neighbours is taken away.
    residual = np.nan_to_num(np.pad(np.diff(values, 4) / 6, 2))
    least = max(3 * deviation, 8 * _deviation(residual), impossible_bend / 2)
    for at in np.flatnonzero(np.abs(residual) > least):
        spikes[at] = abs(residual[at]) >= np.abs(residual[at - 2 : at + 3]).max()
    return spikes


def _on_even_times(seconds: FloatArray, motion: FloatArray, interval: float) -> tuple[FloatArray, float, bool]:
    """Samples at even times with NaN in the gaps, their interval, and whether they had to be interpolated."""
    seconds = seconds - seconds[0]
    slot = np.concatenate([[0], np.cumsum(np.maximum(np.round(np.diff(seconds) / interval), 1))])
    regular = np.diff(slot) == 1
    if np.abs(np.diff(seconds)[regular] - interval).max(initial=0) < 2 * _JITTER * interval and regular.any():
        even = np.full((len(motion), int(slot[-1]) + 1), np.nan)
        even[:, slot.astype(int)] = motion
        return even, interval, False
    from scipy.interpolate import CubicSpline

    known = np.isfinite(motion.sum(axis=0))
    known[1:] &= np.diff(seconds) > 0.1 * interval  # a spline would swing wildly between two that all but coincide
    seconds, wanted = seconds[known], np.arange(0, seconds[-1] + interval / 2, interval)
    even = CubicSpline(seconds, motion[:, known], axis=1)(wanted)
    after = np.clip(np.searchsorted(seconds, wanted), 1, len(seconds) - 1)
    even[:, np.minimum(np.abs(seconds[after] - wanted), np.abs(wanted - seconds[after - 1])) > 0.95 * interval] = np.nan
    return even, interval, True


def _moving_mean(values: FloatArray, samples: int) -> FloatArray:
    total = np.cumsum(np.pad(values, (samples // 2 + 1, samples - samples // 2 - 1), mode="reflect"))
    return (total[samples:] - total[:-samples]) / samples


def _transients(motion: FloatArray, interval: float) -> BoolArray:
    """The swing of a filter that is settling: at the start, after a gap, or after a jump in the position fix."""
    good, samples = np.isfinite(motion.sum(axis=0)), round(_SLOW_SECONDS / interval)
    transient = np.zeros(len(good), bool)
    if good.sum() < 8 * samples:
        return transient
    heave = np.where(good, motion[0] - np.median(motion[0, good]), 0)
    slow, deviation = np.abs(_moving_mean(heave, samples)), _deviation(heave[good])
    usual = _deviation(slow[good])
    swinging = slow > max(deviation, 6 * usual)
    for start, stop in true_runs(np.abs(heave) > max(_NO_WAVE_AT_ALL * deviation, _HIGHEST_WAKE_METRES)):
        transient[max(start - samples // 2, 0) : stop + samples] = True
    unsettled = slow > max(0.3 * deviation, 3 * usual)
    reach = round(_START_UP_SECONDS / interval)
    for start, stop in true_runs(good) if swinging.any() else ():
        if swinging[start : start + 2 * samples].any():
            transient[
                start : min(start + np.flatnonzero((unsettled | swinging)[start : start + reach])[-1] + 1, stop)
            ] = True
    return transient


def _fill_short_gaps(motion: FloatArray, interval: float) -> int:
    """Bridge gaps of a fraction of a wave by the cubic through two samples on each side. Gives the samples filled."""
    bad, filled = np.isnan(motion.sum(axis=0)), 0
    for start, stop in true_runs(bad):
        if (stop - start) * interval > _LONGEST_FILLED_SECONDS and stop - start > 1:
            continue
        around = np.array([at for at in (start - 2, start - 1, stop, stop + 1) if 0 <= at < len(bad) and not bad[at]])
        inside = start > 0 and stop < len(bad)
        coefficients = np.polyfit(around - start, motion[:, around].T, len(around) - 1 if inside else 0)
        motion[:, start:stop] = (np.vander(np.arange(stop - start), len(coefficients)) @ coefficients).T
        filled += stop - start
    return filled


def _weight(good: BoolArray, interval: float) -> FloatArray:
    """A sharp edge would leak the peak's energy across the spectrum."""
    weight, ramp = good.astype(float), _RAMP_SECONDS / interval
    for start, stop in true_runs(good):
        at = np.arange(start, stop)
        distance = np.minimum(at - start + 1 if start else ramp, stop - at if stop < len(good) else ramp)
        weight[start:stop] = np.sin(np.pi / 2 * np.minimum(distance / ramp, 1)) ** 2
    return weight
