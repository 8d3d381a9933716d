import numpy as np
import pandas as pd
import pytest

import wavetool
from benchmarks import seas
from wavetool.core.variables import Quality


@pytest.fixture
def motion():
    return seas.motion([(1, 7, 3.3, 240, 10)], seed=3)


def result(motion):
    spectra = wavetool.estimate(motion)
    return float(spectra.hs[0]), Quality(int(spectra.qc[0]))


def changed(motion, rows, values, column="heave"):
    motion = motion.copy()
    motion.loc[motion.index[rows], column] = values
    return motion


FAULTS = {
    "20 m spike": (lambda m: changed(m, [2000], 20), Quality.SPIKE, 0.02),
    "spike of three samples": (lambda m: changed(m, [2000, 2001, 2002], -15), Quality.SPIKE, 0.02),
    "2 m spike": (lambda m: changed(m, [2000], 2), Quality.SPIKE, 0.02),
    "spike in the first sample": (lambda m: changed(m, [0], 20), Quality.SPIKE, 0.02),
    "horizontal spike": (lambda m: changed(m, [900], 50, "east"), Quality.SPIKE, 0.02),
    "lost samples": (lambda m: m.drop(m.index[100::150]), Quality.GAP_FILLED, 0.02),
    "empty cells": (lambda m: changed(m, [50, 51], np.nan), Quality.GAP_FILLED, 0.02),
    "three minutes lost": (lambda m: m.drop(m.index[1000:1450]), Quality.GAP, 0.04),
    "stuck sensor": (lambda m: changed(m, slice(1000, 1450), 0.1), Quality.FLAT | Quality.GAP, 0.04),
    "repeated rows": (lambda m: pd.concat([m[:900], m[800:]]), Quality.TIME_ORDER, 1e-6),
    "swapped rows": (lambda m: pd.concat([m[:700], m[800:900], m[700:800], m[900:]]), Quality.TIME_ORDER, 1e-6),
    "start-up": (
        lambda m: m.assign(heave=m.heave + 4 * np.exp(-m.index / 75) * np.cos(m.index / 60)),
        Quality.TRANSIENT | Quality.GAP,
        0.03,
    ),
}


@pytest.mark.parametrize("name", FAULTS)
def test_faults_are_flagged_and_leave_hs_alone(motion, name):
    fault, flags, tolerance = FAULTS[name]
    (clean, clean_flags), (hs, found) = result(motion), result(fault(motion))
    assert not clean_flags
    assert found == flags
    assert hs == pytest.approx(clean, rel=tolerance)


def test_samples_at_uneven_times_are_resampled(rng):
    fine = seas.motion([(1, 7, 3.3, 240, 10)], rate=25)
    hs, flags = result(fine.iloc[np.arange(3, 44990, 10) + rng.integers(-3, 4, 4499)])
    assert flags & Quality.JITTER
    assert hs == pytest.approx(result(fine[3::10])[0], rel=0.01)


@pytest.mark.parametrize("every", [1, 2])
def test_a_rogue_wave_is_kept(motion, every):
    seconds = (motion.index - 2000) / 2.5
    rogue = motion.assign(heave=motion.heave + 1.6 * np.exp(-((seconds / 5) ** 2)) * np.cos(2 * np.pi * seconds / 6))
    hs, flags = result(rogue[::every])
    assert not flags & Quality.SPIKE
    assert hs > 1.04 * result(motion[::every])[0]


def test_records_in_a_gap_are_missing_not_calm(told):
    motion = seas.motion([(1, 7, 3.3, 240, 10)], 4 * 1800)
    spectra = wavetool.estimate(motion.drop(motion.index[4500:12500]))
    assert np.isnan(spectra.hs.values).tolist() == [False, True, True, False]
    assert "missing records: 2" in told()


def test_one_stray_time_in_1970_adds_one_record(motion, told):
    spectra = wavetool.estimate(changed(motion, [77], pd.Timestamp(0), "time"))
    assert np.isnan(spectra.hs.values).tolist() == [True, False]
    assert "gaps of over a day" in told()
