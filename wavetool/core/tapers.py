"""The tapers of the spectral estimators, and the smoothing that they cause."""

from functools import lru_cache

import numpy as np

from wavetool.core.arrays import FloatArray


def hann(samples: int) -> FloatArray:
    """One periodic Hann taper of unit energy, as a (1, samples) array."""
    taper = np.sin(np.pi * np.arange(samples) / samples) ** 2
    return (taper / np.sqrt((taper**2).sum()))[None]


@lru_cache(maxsize=8)
def slepian(samples: int, nw: float) -> FloatArray:
    """The first 2 NW - 1 discrete prolate spheroidal sequences, each of unit energy."""
    from scipy.signal.windows import dpss

    return dpss(samples, nw, max(round(2 * nw) - 1, 1), norm=2)


def lag_window(tapers: FloatArray) -> FloatArray:
    """The mean autocorrelation of the tapers from lag 0 on: the Fourier transform of their spectral window."""
    samples = tapers.shape[1]
    return np.fft.irfft((np.abs(np.fft.rfft(tapers, 2 * samples)) ** 2).mean(axis=0))[:samples]
