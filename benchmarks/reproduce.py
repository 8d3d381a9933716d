"""Inputs for `make reproduce`, and its results set beside the published figures."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

import wavetool
from benchmarks.estimation import ROSSI_SEAS, ROSSI_SWELLS
from benchmarks.report import quietly, show

REPEATS = 10
# Table 9 of Rossi et al.: Hs, Tp and gamma of the sea, then of the swell.
ROSSI_PUBLISHED = {
    "long-thomson": [0.62, 0.46, 2.61, 1.15, 0.36, 18.27],
    "long-welch": [1.33, 0.91, 4.58, 1.57, 0.55, 18.27],
    "short-thomson-low": [4.40, 1.52, 21.61, 8.73, 1.54, 38.22],
    "short-thomson-high": [4.90, 1.85, 38.12, 7.57, 1.93, 21.12],
    "short-welch-low": [3.63, 1.53, 22.12, 10.85, 1.88, 29.93],
    "short-welch-high": [5.21, 2.11, 23.82, 6.44, 1.97, 26.30],
}


def rossi_seas(length):
    cases = [(sea, swell) for sea in ROSSI_SEAS[: 4 if length == "long" else 3] for swell in ROSSI_SWELLS] * REPEATS
    times = pd.date_range("2020-01-01", periods=len(cases), freq="1h" if length == "long" else "10min")
    rows = [
        (time, kind, *own)
        for time, case in zip(times, cases, strict=True)
        for kind, own in zip(("sea", "swell"), case, strict=True)
    ]
    print(pd.DataFrame(rows, columns=["time", "kind", "hs", "tp", "gamma"]).to_csv(index=False), end="")


def rossi(folder):
    names, rows = [f"{kind} {name}" for kind in ("sea", "swell") for name in ("hs", "tp", "gamma")], []
    for run in [*ROSSI_PUBLISHED, "long", "short"]:
        truth = pd.read_csv(folder / f"rossi-seas-{run.split('-')[0]}.csv", parse_dates=["time"]).set_index(
            ["kind", "time"]
        )
        found = pd.read_csv(
            folder / f"rossi-{'paper' if run in ROSSI_PUBLISHED else 'default'}-{run}.csv", parse_dates=["time"]
        )
        found = found[found.groupby("time").hs.transform("size") == 2].set_index(["kind", "time"])[list(truth)]
        errors = 100 * (found / truth - 1).abs().groupby("kind").mean().to_numpy().ravel()
        published = [f" ({own})" for own in ROSSI_PUBLISHED[run]] if run in ROSSI_PUBLISHED else [""] * 6
        cells = {name: f"{ours:.2f}{theirs}" for name, ours, theirs in zip(names, errors, published, strict=True)}
        rows.append({"settings": run if run in ROSSI_PUBLISHED else f"{run}, wavetool's defaults"} | cells)
    show("Rossi et al.: mean absolute error in %, ours (published)", rows)


def ewdm(folder):
    spectra, rows = wavetool.read(folder / "ewdm-maxent.nc").isel(time=0), []
    ours = [spectra.efth[0].sum() * 5, -spectra.b1[0], -spectra.b1[1], -spectra.a1[0], -spectra.a2[0], spectra.b2[0]]
    printed = {
        "Szz[1]": 0.005453,
        "a1[1]": -0.00558,
        "a1[2]": 0.01824,
        "b1[1]": 0.03565,
        "a2[1]": -0.0624,
        "b2[1]": 0.4202,
    }
    show(
        "EWDM: printed values, in its own frame",
        [
            {"source": "printed"} | {k: f"{v:.4g}" for k, v in printed.items()},
            {"source": "wavetool"} | {k: f"{float(v):.4g}" for k, v in zip(printed, ours, strict=True)},
        ],
    )
    for method in ("tfs", "mem", "maxent", "imlm", "wavelet"):
        own = wavetool.read(folder / f"ewdm-{method}.nc").isel(time=0)
        peak = own.efth.isel(freq=int(own.efth.sum("dir").argmax("freq")))
        half = int(np.searchsorted(np.cumsum(np.sort(peak.values)[::-1]), float(peak.sum()) / 2)) + 1
        rows.append(
            {
                "method": method,
                "Hs, m": float(own.hs),
                "highest direction at the peak, °": float(peak.idxmax("dir")),
                "degrees that hold half the peak": 5 * half,
            }
        )
    show("EWDM: the methods on its record", rows)


def ailliot(folder):
    rows = []
    for name, run, published in (
        ("spop --shape jonswap", "spop", 1.6),
        ("dynamic, as published", "paper", 2.1),
        ("dynamic, default", "default", np.nan),
    ):
        by_time = pd.read_csv(folder / f"ailliot-{run}.csv").groupby("time")
        rows.append(
            {
                "method": name,
                "median misfit": by_time.misfit.first().median(),
                "systems": by_time.size().mean(),
                "published systems": published,
            }
        )
    show("Ailliot et al.: systems and misfit", rows)
    ours = pd.read_csv(folder / "ailliot-regressions.csv").set_index("quantity").value
    published = {
        "hs on ln wspd": 0.7498,
        "hs on ln wspd by sector": 0.8080,
        "tp on ln wspd": 0.4054,
        "tp on ln wspd by sector": 0.5711,
    }
    show(
        "Ailliot et al.: adjusted R² of the wind sea",
        [
            {"regression": f"ln {name}", "ours": ours[f"r2 of ln {name}"], "published": value}
            for name, value in published.items()
        ],
    )


def olagnon(folder):
    report, events = (
        pd.read_csv(folder / "olagnon-report.csv").set_index("quantity"),
        wavetool.read(folder / "olagnon-events.nc"),
    )
    observed, simulated = (
        pd.read_csv(folder / f"olagnon-{name}-damage.csv").annual_damage for name in ("tracks", "climate")
    )
    published = {
        "swell rms hs with 1 or more": (1.28, 1.28),
        "swell rms hs with 2 or more": (1.29, 1.48),
        "mean number of swells": (1.56, 1.32),
        "swell mean tp": (12.1, 12.2),
        "flux hs2 tp": (20.8, 21.1),
    }
    rows = [(name, report.observed[name], report.simulated[name], *theirs) for name, theirs in published.items()]
    rows.append(("damage in 1.64 years (median)", 1.64 * observed[0], 1.64 * simulated.median(), 1.4e-4, 1.3e-4))
    rows.append(("variation of damage, %", np.nan, 100 * simulated.std() / simulated.mean(), np.nan, 75.0))
    swells = events[events.reason != "wind sea"]
    rows.append(("swell tracks kept, %", 100 * swells.kept.mean(), np.nan, 100 * 165 / 618, np.nan))
    show(
        "Olagnon et al.: Table 1",
        pd.DataFrame(rows, columns=["figure", "observed", "simulated", "published observed", "published simulated"]),
    )


def athanassoulis(folder):
    whole, blend = (
        pd.read_csv(folder / f"athanassoulis-{name}.csv").set_index("quantity") for name in ("whole", "blend")
    )
    names = ["mean hs", "mean hs Jan", "mean hs Jul", "hs quantile 99%", "correlation at 24 h", "storm hours"]
    columns = {
        "whole buoy record": whole.observed,
        "its model": whole.simulated,
        "buoy in 2007": blend.observed,
        "altimeters": blend.satellite,
        "blend": blend.simulated,
    }
    show("Athanassoulis et al.: Bilbao", pd.DataFrame(columns).loc[names].rename_axis("figure").reset_index())


if __name__ == "__main__":
    quietly()
    job, argument = sys.argv[1:]
    globals()[job.replace("-", "_")](argument if job == "rossi-seas" else Path(argument))
