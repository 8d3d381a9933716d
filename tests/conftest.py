import logging
import os
import subprocess
import sys
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
import pytest
from hypothesis import HealthCheck, settings

import wavetool
from benchmarks import seas

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
SAMPLES = Path(__file__).parents[1] / "sample_data"


@pytest.fixture(scope="session")
def data():
    if not seas.DATA.is_dir():
        pytest.skip("the real files are absent; set WAVETOOL_DATA to their folder")
    return seas.DATA


@pytest.fixture(scope="session")
def samples():
    return SAMPLES


@pytest.fixture
def told(caplog):
    """Gives what the user has been told so far."""
    caplog.set_level(logging.INFO, "wavetool")
    return lambda: caplog.text


@pytest.fixture
def cli(tmp_path):
    """Runs the command line in the test's folder, and checks its exit status."""

    def run(*arguments, status=0, **options):
        command = [sys.executable, "-m", "wavetool", *map(str, arguments)]
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True, "cwd": tmp_path} | options
        done = subprocess.run(command, timeout=240, **options)
        assert done.returncode == status, done.stderr
        assert "Traceback" not in done.stderr
        return done

    return run


@pytest.fixture
def two_systems():
    """Six hours of a growing swell from 270° and a sea from 40°."""
    return seas.spectra([seas.system(1 + 0.2 * n, 13, 270, 25, 5) + seas.system(1.2, 5, 40, 6, 2) for n in range(6)])


@pytest.fixture(scope="session")
def chain(tmp_path_factory):
    """Each kind of output, as NetCDF, from the sample data."""
    folder = tmp_path_factory.mktemp("chain")

    class Files(dict):
        def __missing__(self, name):
            return self.setdefault(name, folder / f"{name}.nc")

    files = Files()
    wavetool.estimate(SAMPLES / "moments.nc", files["spectra"], end="2020-02-09")
    wavetool.estimate(SAMPLES / "displacement.csv", files["buoy"])
    wavetool.partition(files["spectra"], files["systems"])
    wavetool.track(files["systems"], files["tracks"])
    wavetool.fit_events(files["tracks"], files["events"])
    wavetool.simulate_climate(files["events"], files["climate"], years=0.3, realisations=3)
    sides = {name: files[name] for name in ("breakdown", "steps", "report")}
    wavetool.fatigue(files["climate"], files["damage"], rao=SAMPLES / "rao.csv", heading=270, method="dirlik", **sides)
    wavetool.stats(files["spectra"], files["stats"])
    wavetool.synth(None, files["motion"], system="hs=1,tp=7", duration="2min")
    return files


@pytest.fixture
def rng():
    return np.random.default_rng(0)
