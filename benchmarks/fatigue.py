"""Each method's error against a long rainflow count by the `rainflow` package, on Gaussian stress."""

import numpy as np
import pandas as pd

import wavetool
from benchmarks import seas
from benchmarks.report import quietly, show

FREQ = np.arange(0.02, 0.7, 0.002)
MPA_PER_METRE = 64  # so that the stress comes from a sea of possible height; a power of two changes no digit
UNIT_RAO = pd.DataFrame({"freq": [0.001, 5.0] * 2, "heading": [0, 0, 180, 180], "amplitude": 1.0})
# Peaks of stress as (MPa of standard deviation, Hz, relative width).
STRESSES = {
    "one peak": [(12, 0.1, 0.15)],
    "two peaks": [(10, 0.06, 0.08), (7, 0.2, 0.15)],
    "two, far apart": [(11, 0.05, 0.06), (4, 0.4, 0.1)],
    "two, high leading": [(6, 0.06, 0.06), (10, 0.25, 0.1)],
    "three peaks": [(8, 0.055, 0.06), (7, 0.12, 0.1), (5, 0.35, 0.1)],
}
CURVES = {
    "m1=3,loga1=12": lambda s: s**3 / 1e12,
    "m1=5,loga1=15": lambda s: s**5 / 1e15,
    "dnv2016-D-air": lambda s: np.minimum(s**3 / 10**12.164, s**5 / 10**15.606),
}
METHODS = ("narrow-band", "dirlik", "tovo-benasciutti", "rainflow", "hybrid")


def stress_density(peaks):
    return sum(
        std**2 * np.exp(-0.5 * ((FREQ - f) / (width * f)) ** 2) / (width * f * np.sqrt(2 * np.pi))
        for std, f, width in peaks
    )


def gaussian_stress(peaks, rng, samples=1 << 22, rate=10.0):
    f = np.fft.rfftfreq(samples, 1 / rate)
    lines = np.sqrt(np.interp(f, FREQ, stress_density(peaks), 0, 0) * f[1]) * (
        rng.normal(size=len(f)) + 1j * rng.normal(size=len(f))
    )
    return np.fft.irfft(lines) * samples / 2, samples / rate


def counted_yearly_damage(peaks, histories, count):
    """For each curve. `count` gives the ranges and counts of a series of turning points."""
    rng, totals, seconds = np.random.default_rng(1), dict.fromkeys(CURVES, 0.0), 0.0
    for _ in range(histories):
        stress, length = gaussian_stress(peaks, rng)
        ranges, counts = count(stress[1:-1][np.diff(stress)[1:] * np.diff(stress)[:-1] < 0])
        totals, seconds = (
            {name: totals[name] + counts @ curve(ranges) for name, curve in CURVES.items()},
            seconds + length,
        )
    return {name: total / seconds * 365.25 * 86400 for name, total in totals.items()}


def our_damage(peaks, curve, method, seed=0):
    return wavetool.fatigue(
        seas.spectra([stress_density(peaks) / MPA_PER_METRE**2], FREQ),
        rao=UNIT_RAO,
        scale=MPA_PER_METRE,
        sn=curve,
        method=method,
        seed=seed,
    ).iloc[0]


def main():
    import rainflow

    rows = []
    for name, peaks in STRESSES.items():
        truth = counted_yearly_damage(
            peaks, 30, lambda points: np.array([(own[0], own[2]) for own in rainflow.extract_cycles(points.tolist())]).T
        )
        for curve in CURVES:
            ours = {method: our_damage(peaks, curve, method) for method in METHODS}
            errors = {method: round(100 * (own.annual_damage / truth[curve] - 1), 1) for method, own in ours.items()}
            rows.append(
                {"stress": name, "curve": curve.split(",")[0]}
                | errors
                | {"hybrid's standard error": round(100 * ours["hybrid"].damage_se / ours["hybrid"].damage, 1)}
            )
    show("Error against 145 days of counted stress, %", rows)


if __name__ == "__main__":
    quietly()
    main()
