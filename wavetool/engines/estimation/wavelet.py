"""Directions from Morlet wavelets (Donelan et al., 1996; Peláez-Zapata et al., 2024)."""

from functools import lru_cache

import numpy as np

from wavetool.core.arrays import FloatArray
from wavetool.engines.estimation.quality import CleanRecord

_OMEGA0 = 6.0
_LOWEST_HZ, _VOICES = 2.0**-5, 16
_KAPPA = 36.0
_HISTOGRAM_BINS = 360
# Standard deviations of the wavelet's band that are kept on each side.
_REACH = 3.5


@lru_cache(maxsize=4)
def _kernel(first: float, count: int) -> FloatArray:
    """The von Mises kernel from the fine histogram to the directions."""
    centres = (np.arange(_HISTOGRAM_BINS) + 0.5) * (2 * np.pi / _HISTOGRAM_BINS) - np.pi
    kernel = np.exp(_KAPPA * (np.cos(centres[:, None] - first - np.arange(count) * 2 * np.pi / count) - 1))
    return kernel / kernel.sum(axis=1, keepdims=True)


def wavelet(record: CleanRecord, freq: FloatArray, radians: FloatArray) -> FloatArray:
    """Each band's share of energy in each direction: the density over time of the local direction."""
    samples = record.motion.shape[1]
    transform = np.fft.rfft(record.motion * record.weight).astype(np.complex64)
    lines = np.fft.rfftfreq(samples, record.interval)
    voice = _VOICES * np.log2(freq / _LOWEST_HZ)
    voices = np.arange(min(np.floor(voice[0]), 0), np.ceil(voice[-1]) + 1)
    histograms = np.zeros((len(voices), _HISTOGRAM_BINS))
    for row, centre in enumerate(_LOWEST_HZ * 2 ** (voices / _VOICES)):
        # A wavelet occupies a narrow band, so a short inverse transform samples it fully.
        band = slice(*np.searchsorted(lines, centre * (1 + np.array([-_REACH, _REACH]) / _OMEGA0)))
        gain = np.exp(-0.5 * (_OMEGA0 * (lines[band] / centre - 1)) ** 2).astype(np.float32)
        size = 1 << max(len(gain), 32).bit_length()
        heave, east, north = np.fft.ifft(transform[:, band] * gain, size)
        heave = heave.conj()
        direction = np.arctan2((heave * east).imag, (heave * north).imag)
        cell = ((direction + np.pi) * (_HISTOGRAM_BINS / (2 * np.pi))).astype(np.intp) % _HISTOGRAM_BINS
        histograms[row] = np.bincount(cell, record.weight[np.arange(size) * samples // size], _HISTOGRAM_BINS)
    shares = histograms @ _kernel(float(radians[0]), len(radians))
    shares /= shares.sum(axis=1, keepdims=True)
    below = np.minimum((voice - voices[0]).astype(int), len(voices) - 2)
    above = (voice - voices[below])[:, None]
    return (1 - above) * shares[below] + above * shares[below + 1]
