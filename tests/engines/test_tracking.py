import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linear_sum_assignment

import wavetool
from benchmarks import seas
from wavetool.engines.tracking.linking import assign


def swell(hours, fp, direction=270.0, hs=2.0):
    hours = np.asarray(hours)
    return pd.DataFrame(
        {"time": seas.START + hours * np.timedelta64(1, "h"), "kind": "swell", "hs": hs, "tp": 1 / fp, "dir": direction}
    )


def test_assignment_agrees_with_scipy(rng):
    for _ in range(50):
        cost, chosen = rng.random((rng.integers(1, 6), 7)), np.zeros(7, np.int64)
        assign(cost, chosen)
        assert chosen[: len(cost)].tolist() == linear_sum_assignment(cost)[1].tolist()


@pytest.mark.parametrize(("dof", "least"), [(None, 0.96), (32, 0.85)])
def test_identity_f1_on_known_swells(dof, least):
    spectra, truth = seas.swell_events(45, 77, dof)
    assert seas.identity_f1(wavetool.track(wavetool.partition(spectra)), truth) >= least


def test_gaps_uneven_steps_and_whole_bin_jumps_keep_one_track():
    hours = np.r_[0:20, 28:40:3, 58:80]
    assert wavetool.track(swell(hours, np.round((0.06 + 4e-4 * hours) / 0.005) * 0.005)).track.nunique() == 1


@pytest.mark.parametrize("direction", [270.0, np.nan])
def test_a_sawtooth_is_cut_into_its_events(direction, rng):
    hours = np.arange(180)
    tracks = wavetool.track(swell(hours, (0.07 + 2e-4 * (hours % 60)) * rng.normal(1, 0.02, 180), direction)).track
    assert (tracks == hours // 60 + 1).mean() > 0.97


def test_swells_that_cross_in_frequency_keep_their_identity():
    hours = np.arange(60)
    tracks = wavetool.track(
        pd.concat([swell(hours, 0.06 + 8e-4 * hours, 200), swell(hours, 0.075 + 2e-4 * hours, 250)])
    )
    assert tracks.groupby("dir").track.nunique().tolist() == [1, 1]
    assert tracks.track.nunique() == 2


def test_given_numbers_stay_unless_redone():
    numbered = swell(np.arange(10), 0.07).assign(track=[5] * 5 + [9] * 5)
    assert wavetool.track(numbered).track.tolist() == [5] * 5 + [9] * 5
    assert wavetool.track(numbered, redo=True).track.tolist() == [1] * 10
