"""S-N curves: log10 N = log a - m log10(stress range in MPa)."""

import re
from dataclasses import dataclass

import numpy as np

from wavetool.core.arrays import FloatArray
from wavetool.core.errors import UsageError

# DNV-RP-C203, editions 2012 to 2016, from public transcriptions that agree; not checked against the standard itself.
# m1, log a1 in air, log a1 with cathodic protection, log a2, k, log a in free corrosion, k in free corrosion
_DNV_2016 = {
    "B1": (4, 15.117, 14.917, 17.146, 0.00, 12.436, 0.00),
    "B2": (4, 14.885, 14.685, 16.856, 0.00, 12.262, 0.00),
    "C": (3, 12.592, 12.192, 16.320, 0.05, 12.115, 0.15),
    "C1": (3, 12.449, 12.049, 16.081, 0.10, 11.972, 0.15),
    "C2": (3, 12.301, 11.901, 15.835, 0.15, 11.824, 0.15),
    "D": (3, 12.164, 11.764, 15.606, 0.20, 11.687, 0.20),
    "E": (3, 12.010, 11.610, 15.350, 0.20, 11.533, 0.20),
    "F": (3, 11.855, 11.455, 15.091, 0.25, 11.378, 0.25),
    "F1": (3, 11.699, 11.299, 14.832, 0.25, 11.222, 0.25),
    "F3": (3, 11.546, 11.146, 14.576, 0.25, 11.068, 0.25),
    "G": (3, 11.398, 10.998, 14.330, 0.25, 10.921, 0.25),
    "W1": (3, 11.261, 10.861, 14.101, 0.25, 10.784, 0.25),
    "W2": (3, 11.107, 10.707, 13.845, 0.25, 10.630, 0.25),
    "W3": (3, 10.970, 10.570, 13.617, 0.25, 10.493, 0.25),
}
_REFERENCE_MM = 25.0
_OWN_FORM = "m1=3,loga1=12.164[,m2=5,loga2=15.606 or knee=1e7][,k=0.2]"


@dataclass(frozen=True)
class SnCurve:
    m1: float
    log_a1: float
    m2: float
    log_a2: float
    knee: float
    """The range in MPa below which the second slope holds; zero for one slope."""
    thickness_exponent: float | None = None

    def damage(self, ranges: FloatArray) -> FloatArray:
        """Of one cycle of each range."""
        upper = ranges >= self.knee
        return ranges ** np.where(upper, self.m1, self.m2) * np.where(upper, 10.0**-self.log_a1, 10.0**-self.log_a2)

    def thickness_factor(self, millimetres: float | None) -> float:
        if millimetres is None:
            return 1.0
        if self.thickness_exponent is None:
            raise UsageError("--thickness needs the curve's exponent; add k= to --sn")
        return max(millimetres / _REFERENCE_MM, 1) ** self.thickness_exponent


def sn_curve(name: str) -> SnCurve:
    if "=" in name:
        return _own_curve(name)
    match = re.fullmatch(r"dnv2016-(\w+)-(air|cp|free)", name.strip().lower())
    if not match or match[1].upper() not in _DNV_2016:
        raise UsageError(
            f"--sn {name}: use dnv2016-CLASS-air, -cp or -free with CLASS one of {' '.join(_DNV_2016)}, or {_OWN_FORM}"
        )
    m1, in_air, protected, log_a2, exponent, corroding, corroding_exponent = _DNV_2016[match[1].upper()]
    if match[2] == "free":
        return SnCurve(3, corroding, 3, corroding, 0, corroding_exponent)
    log_a1, log_cycles = (in_air, 7) if match[2] == "air" else (protected, 6)
    return SnCurve(m1, log_a1, 5, log_a2, 10 ** ((log_a1 - log_cycles) / m1), exponent)


def _own_curve(text: str) -> SnCurve:
    try:
        pairs = [part.replace("_", "").replace(" ", "").lower().split("=") for part in text.split(",")]
        given = {{"m": "m1", "loga": "loga1"}.get(key, key): float(value) for key, value in pairs}
        m1, log_a1, exponent = given.pop("m1"), given.pop("loga1"), given.pop("k", None)
        m2, log_a2, log_knee = m1, log_a1, -np.inf
        if given.keys() == {"m2", "knee"} and given["knee"] > 1:
            m2, log_knee = given["m2"], (log_a1 - np.log10(given["knee"])) / m1
            log_a2 = log_a1 + (m2 - m1) * log_knee
        elif given.keys() == {"m2", "loga2"}:
            m2, log_a2 = given["m2"], given["loga2"]
            log_knee = (log_a2 - log_a1) / (m2 - m1)
        elif given:
            raise KeyError
        if not (
            0 < m1 <= m2 <= 30
            and abs(log_a1) < 100
            and abs(log_a2) < 100
            and log_knee < 10
            and 0 <= (exponent or 0) <= 1
        ):
            raise ValueError
    except (ValueError, KeyError, ZeroDivisionError):
        raise UsageError(f"--sn {text}: write a curve as {_OWN_FORM}, with 0 < m1 < m2") from None
    return SnCurve(m1, log_a1, m2, log_a2, 10**log_knee, exponent)
