"""Makes the sample data with wavetool, from the sea stated in sea.toml. Run by `make sample-data`."""

from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

import wavetool

HERE = Path(__file__).parent
DAYS = 90

systems = wavetool.simulate_climate(HERE / "sea.toml", years=DAYS / 365.25, step="2h", first_year=2020, seed=1)

# Half an hour of a buoy's motion, three weeks in.
wavetool.synth(systems, HERE / "displacement.csv", start="2020-01-21T00:00", end="2020-01-21T00:00", seed=1)

# What a buoy would report every two hours: the spectrum and four moments, estimated from half an hour of motion.
motion = wavetool.synth(systems, rate=1.28, seed=1)
spectra = wavetool.estimate(motion, segment=160, fmin=0.03, fmax=0.5).dropna("time", subset=["hs"])
moments = spectra[["a1", "b1", "a2", "b2", "dof"]].assign(efth=spectra.efth.sum("dir") * 360 / spectra.sizes["dir"])
moments.efth.attrs["units"] = "m2 s"
moments = xr.Dataset(moments.data_vars, attrs={"source": "synthetic, made by wavetool from sea.toml"}).drop_encoding()
del moments.freq.attrs["bounds"]
moments.to_netcdf(
    HERE / "moments.nc", encoding={name: {"zlib": True, "significant_digits": 3} for name in moments.data_vars}
)

# A made-up hull-girder stress: it peaks in waves of 11 s, and is greatest in head and following seas.
period, heading = np.meshgrid(np.geomspace(1, 40, 49).round(2), np.arange(0, 181, 15), indexing="ij")
amplitude = 25 * (0.15 + 0.85 * np.abs(np.cos(np.radians(heading)))) * np.exp(-0.5 * (np.log(period / 11) / 0.3) ** 2)
rao = pd.DataFrame({"period": period.ravel(), "heading": heading.ravel(), "amplitude": amplitude.ravel().round(3)})
rao.to_csv(HERE / "rao.csv", index=False)
