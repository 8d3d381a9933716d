"""What each peer does for the same job, file to result. Run as `python -m benchmarks.peers JOB FILE [RAO]`."""

import sys

import numpy as np


def _spectra(path):
    import wavespectra  # noqa: F401
    import xarray as xr

    return xr.load_dataset(path)


def track(path):
    spectra = _spectra(path)
    parts = spectra.spec.partition.track(wspd=spectra.wspd, wdir=spectra.wdir, dpt=spectra.dpt)
    parts.spec.stats(["hs", "tp", "dpm", "dspr"]).assign(track=parts.track_id).to_netcdf(f"{path}.peer.nc")


def fit_jonswap(path):
    _spectra(path).spec.fit_jonswap(spectra=False).to_netcdf(f"{path}.peer.nc")


def stats(path):
    _spectra(path).spec.stats(["hs", "tp", "tm01", "tm02", "dm", "dpm", "dspr"]).to_netcdf(f"{path}.peer.nc")


def ewdm(path):
    import pandas as pd

    from benchmarks.estimation import ewdm_spectrum

    motion = pd.read_csv(path, parse_dates=["time"]).astype({"time": "datetime64[ns]"})
    np.save(
        f"{path}.peer.npy", [ewdm_spectrum(record)[0] for _, record in motion.groupby(motion.time.dt.floor("30min"))]
    )


def waveresponse(path, rao_path):
    """The response and its four moments. The closed form that follows takes no time beside them."""
    import pandas as pd
    import waveresponse as wr

    spectra, table = _spectra(path), pd.read_csv(rao_path).pivot(index="freq", columns="heading", values="amplitude")
    all_round = np.hstack([table.to_numpy(), table.to_numpy()[:, -2:0:-1]])
    units = {"freq_hz": True, "degrees": True}
    rao = wr.RAO(table.index.to_numpy(), np.arange(0, 360, 10.0), all_round, waves_coming_from=False, **units)
    for efth in spectra.efth.values:
        waves = wr.WaveSpectrum(spectra.freq.values, spectra.dir.values, efth, clockwise=True, **units)
        response = wr.calculate_response(rao, waves, 320, heading_degrees=True)
        [response.moment(order) for order in (0, 1, 2, 4)]


if __name__ == "__main__":
    import logging
    import warnings

    warnings.simplefilter("ignore")
    logging.disable(logging.WARNING)
    np.trapz = np.trapezoid  # noqa: NPY201
    globals()[sys.argv[1]](*sys.argv[2:])
