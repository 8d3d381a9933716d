import numpy as np
import pytest

import wavetool

FIGURES = [
    ("spectra", None, None),
    ("buoy", None, None),
    ("buoy", "spectrum", None),
    ("buoy", "spectrogram", None),
    ("systems", None, None),
    ("tracks", None, None),
    ("tracks", "ridges", "spectra"),
    ("events", None, "tracks"),
    ("events", "normalised", "tracks"),
    ("events", "normalised", None),
    ("events", "distributions", None),
    ("climate", None, None),
    ("climate", "climate", "stats"),
    ("damage", None, None),
    ("damage", None, "breakdown"),
    *(("breakdown", kind, None) for kind in ("accumulation", "direction", "cells")),
    ("steps", None, None),
    ("stats", None, None),
    ("motion", None, None),
]


@pytest.mark.parametrize(("name", "kind", "observed"), FIGURES)
def test_each_figure_draws_with_labelled_axes_and_north_up(chain, name, kind, observed):
    figure = wavetool.plot(chain[name], kind=kind, observed=chain.get(observed))
    for axis in figure.axes:
        assert axis.has_data()
        if axis.name == "polar":
            assert (axis.get_theta_offset(), axis.get_theta_direction()) == (pytest.approx(np.pi / 2), -1)
        else:
            assert "(" in axis.get_ylabel() + axis.get_xlabel()


@pytest.mark.parametrize(("ending", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")])
def test_commands_take_plot(chain, samples, tmp_path, ending, start):
    path = tmp_path / f"figure.{ending}"
    wavetool.fatigue(chain["tracks"], tmp_path / "out.csv", rao=samples / "rao.csv", method="dirlik", plot=path)
    assert path.read_bytes().startswith(start)


def test_a_figure_of_another_kind_is_refused(chain):
    with pytest.raises(wavetool.UsageError, match="spectrogram, polar, spectrum"):
        wavetool.plot(chain["spectra"], kind="cells")
