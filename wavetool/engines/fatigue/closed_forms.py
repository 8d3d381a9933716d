"""Damage per second from the moments m0, m1, m2 and m4 of a stress spectrum over Hz, along the last axis."""

import numpy as np
from scipy.special import gamma, gammainc, gammaincc

from wavetool.core.arrays import FloatArray, ratio
from wavetool.engines.fatigue.sn_curves import SnCurve

# Nearer one than this, the wide-band formulae divide rounding errors, and the band is narrow.
_NARROW = 1 - 1e-6


def _weibull_damage(scale: FloatArray, shape: float, curve: SnCurve) -> FloatArray:
    """The mean damage of a cycle whose range has a Weibull distribution."""
    upper = scale**curve.m1 * gamma(1 + curve.m1 / shape) * 10.0**-curve.log_a1
    if not curve.knee:
        return upper
    knee = np.minimum(ratio(curve.knee, scale, 1e9), 1e9) ** shape
    lower = scale**curve.m2 * gamma(1 + curve.m2 / shape) * 10.0**-curve.log_a2
    return upper * gammaincc(1 + curve.m1 / shape, knee) + lower * gammainc(1 + curve.m2 / shape, knee)


def _rayleigh_damage(deviation: FloatArray, curve: SnCurve) -> FloatArray:
    return _weibull_damage(np.sqrt(8) * deviation, 2, curve)


def _described(moments: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray]:
    """Deviation, rate of zero crossings, and the bandwidth parameters α1 and α2."""
    m0, m1, m2, m4 = np.moveaxis(moments, -1, 0)
    return np.sqrt(m0), np.sqrt(ratio(m2, m0, 0.0)), ratio(m1, np.sqrt(m0 * m2), 1.0), ratio(m2, np.sqrt(m0 * m4), 1.0)


def narrow_band(moments: FloatArray, curve: SnCurve) -> FloatArray:
    deviation, crossings, _, _ = _described(moments)
    return crossings * _rayleigh_damage(deviation, curve)


def dirlik(moments: FloatArray, curve: SnCurve) -> FloatArray:
    """Dirlik (1985): ranges from an exponential and two Rayleigh distributions, at the rate of peaks."""
    deviation, crossings, alpha1, alpha2 = _described(moments)
    with np.errstate(divide="ignore", invalid="ignore"):
        mean_frequency = alpha1 * alpha2
        d1 = 2 * (mean_frequency - alpha2**2) / (1 + alpha2**2)
        rest = 1 - alpha2 - d1 + d1**2
        r = (alpha2 - mean_frequency - d1**2) / rest
        d2 = rest / (1 - r)
    wide = (alpha2 < _NARROW) & np.isfinite(d2 * r)
    d1, d2, r = (np.where(wide, own, 0) for own in (np.maximum(d1, 0), d2, np.abs(r)))
    # His Q = 1.25 (α2 - D3 - D2 R) / D1 comes down to 1.25 D1.
    per_peak = d1 * _weibull_damage(2.5 * d1 * deviation, 1, curve) + d2 * _rayleigh_damage(r * deviation, curve)
    return crossings / alpha2 * (per_peak + (1 - d1 - d2) * _rayleigh_damage(deviation, curve))


def tovo_benasciutti(moments: FloatArray, curve: SnCurve) -> FloatArray:
    """Benasciutti and Tovo (2005): between the narrow band and the counting of ranges from peak to trough."""
    deviation, crossings, alpha1, alpha2 = _described(moments)
    excess = alpha1 - alpha2
    fitted = excess * (1.112 * (1 - alpha1) * (1 - alpha2) * np.exp(2.11 * alpha2) + excess)
    weight = np.where(alpha2 < _NARROW, ratio(fitted, (1 - alpha2) ** 2, 1.0), 1.0)
    return crossings * (
        weight * _rayleigh_damage(deviation, curve)
        + (1 - weight) / alpha2 * _rayleigh_damage(alpha2 * deviation, curve)
    )
