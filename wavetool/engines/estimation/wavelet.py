"""Directions from Morlet wavelets (Donelan et al., 1996; Peláez-Zapata et al., 2024)."""

from functools import lru_cache

import numpy as np
import scipy.fft

from wavetool.core.arrays import FloatArray, IntArray
from wavetool.engines.estimation.quality import CleanRecord

_OMEGA0 = 6.0
_LOWEST_HZ, _VOICES = 2.0**-5, 16
_KAPPA = 36.0
_HISTOGRAM_BINS = 360
# Standard deviations of the wavelet's band that are kept on each side.
_REACH = 3.0
_FEWEST_TIMES = 256


@lru_cache(maxsize=4)
def _kernel(first: float, count: int) -> FloatArray:
    """The von Mises kernel from the fine histogram to the directions."""
    centres = (np.arange(_HISTOGRAM_BINS) + 0.5) * (2 * np.pi / _HISTOGRAM_BINS) - np.pi
    kernel = np.exp(_KAPPA * (np.cos(centres[:, None] - first - np.arange(count) * 2 * np.pi / count) - 1))
    return kernel / kernel.sum(axis=1, keepdims=True)


@lru_cache(maxsize=4)
def _bank(samples: int, interval: float, first_voice: int, voices: int) -> list[tuple[IntArray, IntArray, FloatArray]]:
    """Voices, their spectral lines and their gains, grouped by the length of their inverse transform.

    A wavelet occupies a narrow band, so a short transform samples it fully.
    """
    lines = np.fft.rfftfreq(samples, interval)
    centres = _LOWEST_HZ * 2 ** ((first_voice + np.arange(voices)) / _VOICES)
    first, stop = (np.searchsorted(lines, centres * (1 + side * _REACH / _OMEGA0)) for side in (-1, 1))
    sizes, groups = 2 ** np.ceil(np.log2(np.maximum(stop - first, _FEWEST_TIMES))).astype(int), []
    for size in np.unique(sizes):
        rows = np.flatnonzero(sizes == size)
        at = first[rows, None] + np.arange(size)
        inside, at = at < stop[rows, None], np.minimum(at, len(lines) - 1)
        groups.append(
            (
                rows,
                at,
                (np.exp(-0.5 * (_OMEGA0 * (lines[at] / centres[rows, None] - 1)) ** 2) * inside).astype(np.float32),
            )
        )
    return groups


def wavelet(record: CleanRecord, freq: FloatArray, radians: FloatArray) -> FloatArray:
    """Each band's share of energy in each direction: the density over time of the local direction."""
    samples = record.motion.shape[1]
    transform = np.fft.rfft(record.without_trend * record.weight).astype(np.complex64)
    voice = _VOICES * np.log2(freq / _LOWEST_HZ)
    voices = np.arange(min(np.floor(voice[0]), 0), np.ceil(voice[-1]) + 1)
    histograms = np.zeros((len(voices), _HISTOGRAM_BINS))
    for rows, lines, gain in _bank(samples, round(record.interval, 4), int(voices[0]), len(voices)):
        heave, east, north = scipy.fft.ifft(np.take(transform, lines, axis=1) * gain, overwrite_x=True)
        heave, size = heave.conj(), lines.shape[1]
        direction = np.arctan2((heave * east).imag, (heave * north).imag)
        cell = ((direction + np.pi) * (0.999999 * _HISTOGRAM_BINS / (2 * np.pi))).astype(np.int32) + np.arange(
            len(rows)
        )[:, None] * _HISTOGRAM_BINS
        weight = (
            None if record.weight.min() == 1 else np.tile(record.weight[np.arange(size) * samples // size], len(rows))
        )
        histograms[rows] = np.bincount(cell.ravel(), weight, len(rows) * _HISTOGRAM_BINS).reshape(len(rows), -1)
    shares = histograms @ _kernel(float(radians[0]), len(radians))
    shares /= shares.sum(axis=1, keepdims=True)
    below = np.minimum((voice - voices[0]).astype(int), len(voices) - 2)
    above = (voice - voices[below])[:, None]
    return (1 - above) * shares[below] + above * shares[below + 1]
