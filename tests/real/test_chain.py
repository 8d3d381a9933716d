"""The whole chain on real files, through the command line. `make real` runs this."""

import io

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from benchmarks import seas


def table(done):
    return pd.read_csv(io.StringIO(done.stdout))


def from_partition_on(cli, data, spectra):
    """The yearly damage of the observed spectra and of the simulated climate."""
    cli("partition", spectra, "-o", "systems.nc")
    cli("track", "systems.nc", "-o", "tracks.nc")
    cli("fit-events", "tracks.nc", "-o", "events.nc")
    cli("simulate-climate", "events.nc", "--years", "5", "-o", "climate.nc")
    structure = [
        "--rao",
        data / "rao/fpso.4",
        "--mode",
        "5",
        "--scale",
        "1500",
        "--heading",
        "320",
        "--sn",
        "dnv2016-D-air",
    ]
    damages = [table(cli("fatigue", own, *structure)).annual_damage[0] for own in (spectra, "climate.nc")]
    print(f"\nyearly damage: observed {damages[0]:.3g}, simulated {damages[1]:.3g}")
    return damages


def test_spotter_off_ireland(cli, data):
    cli("estimate", data / "displacement/spotter-ireland", "-o", "spectra.nc")
    stats = table(cli("stats", "spectra.nc")).set_index("time")
    at_ten = stats.loc["2020-08-20T10:00:00"]
    print(f"\n{len(stats)} records; at 10:00 Hs {at_ten.hs:.2f} m from {at_ten.dpm:.0f}°")
    assert (len(stats), at_ten.hs, at_ten.dpm) == (12, pytest.approx(2.85, rel=0.03), pytest.approx(220, abs=5))


def test_ndbc_51201_from_moments_to_life(cli, data):
    cli("estimate", data / "spectra/ndbc-51201/51201.data_spec", "-o", "spectra.nc")
    observed, simulated = from_partition_on(cli, data, "spectra.nc")
    assert 0.5 < simulated / observed < 2


def test_the_hindcast_from_spectra_to_life(cli, data):
    own = xr.load_dataset(next((data / seas.HINDCAST).parent.glob("*_freq.nc"))).squeeze()
    stats = table(cli("stats", data / seas.HINDCAST))
    print(f"\nmedian error of Hs {100 * np.median(np.abs(stats.hs / own.hs.values - 1)):.2f}%")
    assert np.median(np.abs(stats.hs / own.hs.values - 1)) < 0.02
    assert np.median(np.abs((stats.dm - own.dir.values + 180) % 360 - 180)) < 1
    observed, simulated = from_partition_on(cli, data, data / seas.HINDCAST)
    assert 1 / 3 < simulated / observed < 3
