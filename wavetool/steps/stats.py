from functools import partial
from typing import Any

from wavetool.core.bulk import bulk_parameters
from wavetool.core.grid import Grid
from wavetool.core.records import Records, select
from wavetool.options.utilities import StatsOptions
from wavetool.pipeline.per_record import PerRecord, produce
from wavetool.pipeline.run import Run
from wavetool.pipeline.source import Chunk
from wavetool.steps.command import command
from wavetool.steps.seas import grid_for, load_spectra, open_seas, summarise

COLUMNS = ("time", "hs", "tp", "tm01", "tm02", "te", "dm", "dpm", "dspr", "qc")


def bulk_of(grid: Grid, task: tuple[Chunk, None]) -> Records:
    spectra = load_spectra(task[0], grid)
    return {"time": spectra["time"], "qc": spectra["qc"]} | bulk_parameters(spectra["efth"], grid)


@command(StatsOptions)
def stats(run: Run[StatsOptions], inputs: Any) -> None:
    """Bulk parameters of spectra or systems at each time, as a DataFrame."""
    source = open_seas(run, inputs, density_only=True)
    grid = grid_for(source, 1.01, 36)
    job = PerRecord("series", partial(bulk_of, grid), partial(select, names=COLUMNS), source.chunk_seconds(grid=grid))
    summarise(run, produce(run, source, job), "records")
