"""Large inputs for the speed and memory benchmarks. They are made once and kept in `build/bench`."""

import shutil
from functools import cache
from pathlib import Path

import netCDF4
import numpy as np
import pandas as pd

import wavetool
from benchmarks import seas

FOLDER = Path(__file__).parents[1] / "build" / "bench"
FREQ = 0.0339 * 1.1 ** np.arange(36)


def made(name, make):
    path = FOLDER / name
    if not path.exists():
        FOLDER.mkdir(parents=True, exist_ok=True)
        make(partial := FOLDER / f"partial-{name}")
        shutil.move(partial, path)
    return path


@cache
def _month():
    """The real hindcast where it is at hand, since its many small peaks are what a partition must work through."""
    if seas.DATA.is_dir():
        return wavetool.convert(seas.DATA / seas.HINDCAST)
    return seas.swell_events(31, 0, freq=FREQ)[0]


def spectra(hours, sites=1, compression="zlib"):
    """Hourly 36 × 36 spectra with wind, in the layout of wavespectra: the month over and over."""

    def make(path):
        month = _month()
        with netCDF4.Dataset(path, "w") as file:
            axes = {
                "time": np.arange(hours),
                "site": np.arange(sites),
                "freq": month.freq.values,
                "dir": month.dir.values,
            }
            axes = {name: values for name, values in axes.items() if name != "site" or sites > 1}
            for name, values in axes.items():
                file.createDimension(name, len(values))
                file.createVariable(name, "f8", name)[:] = values
            file["time"].units = "hours since 1990-01-01"
            for name in ("efth", "wspd", "wdir", "dpt"):
                dims = list(axes)[: None if name == "efth" else -2]
                chunks = [{"time": min(24 if name == "efth" else 4096, hours), "site": 1}.get(dim, 36) for dim in dims]
                variable = file.createVariable(
                    name, "f4", dims, compression=compression, complevel=1, chunksizes=chunks
                )
                for site in range(sites):
                    for start in range(0, hours, 744):
                        rows = np.arange(start, min(start + 744, hours))
                        at = (slice(start, rows[-1] + 1), *[site] * (sites > 1))
                        variable[at] = month[name].values[(rows + 37 * site) % 744]

    return made(f"spectra-{hours}h-{sites}{'' if compression else '-plain'}.nc", make)


def uncompressed_spectra(hours):
    return spectra(hours, compression=None)


def spectra_text(hours):
    return made(f"spectra-{hours}h.swn", lambda path: wavetool.convert(spectra(hours), path))


def motion(hours):
    sea = ["hs=2,tp=7,dir=270", "hs=1.5,tp=14,dir=200,spread=15"]
    return made(f"motion-{hours}h.csv", lambda path: wavetool.synth(None, path, system=sea, duration=f"{hours}h"))


def tracks(hours):
    return made(f"tracks-{hours}h.nc", lambda path: wavetool.track(wavetool.partition(spectra(hours)), path))


def events():
    return made("events.nc", lambda path: wavetool.fit_events(tracks(8766), path))


def rao():
    """A resonance at ten seconds, strongest in head and following seas."""

    def make(path):
        freq, heading = np.meshgrid(np.geomspace(0.01, 1, 58), np.arange(0, 181, 10), indexing="ij")
        amplitude = 10 * (0.2 + np.abs(np.cos(np.radians(heading)))) / np.hypot(1 - (freq / 0.1) ** 2, 0.4 * freq / 0.1)
        pd.DataFrame({"freq": freq.ravel(), "heading": heading.ravel(), "amplitude": amplitude.ravel()}).to_csv(
            path, index=False
        )

    return made("rao.csv", make)
