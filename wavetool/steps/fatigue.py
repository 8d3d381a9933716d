import json
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from itertools import groupby
from typing import Any

import numpy as np

from wavetool.core.arrays import FloatArray, ratio
from wavetool.core.durations import parse_duration
from wavetool.core.errors import DataError
from wavetool.core.notes import log, tally
from wavetool.core.random import generator
from wavetool.core.records import Records, Site, Stream, concat, length, select, take
from wavetool.core.times import DAY, YEAR, record_durations, span, to_seconds
from wavetool.engines.fatigue import CLOSED_FORMS
from wavetool.engines.fatigue.breakdown import Breakdown
from wavetool.engines.fatigue.response import Transfer
from wavetool.engines.fatigue.sampling import SAMPLES, Reservoir
from wavetool.engines.fatigue.sn_curves import sn_curve
from wavetool.formats.base import Batch
from wavetool.options.fatigue import FatigueOptions
from wavetool.pipeline.per_record import check_whole_update
from wavetool.pipeline.run import Run
from wavetool.pipeline.source import Source, Window
from wavetool.pipeline.spool import spool
from wavetool.steps.command import command
from wavetool.steps.loading import Drawn, Loading, chunk_damage, heading_of, hot_spots, sample_ratios
from wavetool.steps.seas import grid_for, open_seas

_SYSTEMS_GRID = (1.025, 36)
_NEIGHBOURS = 40
_OUTSIDE_SHARE = 0.01
_QUANTILES = (5, 25, 75, 95)
_ROWS_TOLD = 6


class _Totals:
    """What one stream adds up to, for each hot spot."""

    def __init__(self, spots: int, breakdown: Breakdown | None) -> None:
        self.damage, self.closed, self.outside = np.zeros((3, spots))
        self.seconds = self.energy = 0.0
        self.records = self.missing = 0
        self.breakdown, self.steps = breakdown, list[Any]()
        self._products, self._due = np.zeros((3, spots)), np.nan

    def add(self, result: Records, duration: FloatArray) -> FloatArray:
        """Gives the damage (record, hot spot)."""
        seconds, weight = to_seconds(result["time"]), duration * result["valid"]
        late = (seconds - np.append(self._due, (seconds + duration)[:-1])) / duration
        self.missing += int((~result["valid"]).sum() + np.nansum(np.round(np.maximum(late, 0))))
        self.records, self._due = self.records + int(result["valid"].sum()), seconds[-1] + duration[-1]
        self.seconds, self.energy = self.seconds + weight.sum(), self.energy + weight @ result["energy"]
        self.outside += weight @ result["outside"]
        closed = damage = result["rate"] * weight[:, None, None]
        if "counted" in result:
            counted = result["counted"] * weight[:, None, None, None] / result["counted"].shape[-1]
            expected = np.broadcast_to(closed[..., None] / counted.shape[-1], counted.shape)
            self._products += [(a * b).sum(axis=(0, 1, 3)) for a, b in ((counted, counted), (counted, expected), (expected, expected))]
            damage = counted.sum(axis=-1)
        self.closed += closed.sum(axis=(0, 1))
        self.damage += damage.sum(axis=(0, 1))
        if self.breakdown and result["valid"].any():
            self.breakdown.add(take(result, result["valid"]), damage.sum(axis=1)[result["valid"]])
        return damage.sum(axis=1)

    def counting_error(self) -> FloatArray:
        """From the scatter of the counted histories about the closed form, so it errs on the high side."""
        level = ratio(self.damage, self.closed, 0.0)
        return np.sqrt(np.maximum(self._products[0] - 2 * level * self._products[1] + level**2 * self._products[2], 0))


def _durations(source: Source, window: Window, time: Any, alone: float) -> FloatArray:
    margin = span(_NEIGHBOURS * source.step)
    around = source.times(window.stream, window.start - margin, window.stop + margin)
    return record_durations(around, alone)[np.searchsorted(around, time)]


def _time_unit(seconds: float) -> str:
    return "h" if seconds <= 4 * DAY else "D" if seconds <= 200 * DAY else "M" if seconds <= 40 * YEAR else "Y"


@command(FatigueOptions)
def fatigue(run: Run[FatigueOptions], inputs: Any) -> None:
    """Damage and life, as a DataFrame with a row for each site, realisation and hot spot."""
    options = run.options
    curve = sn_curve(options.sn)
    raos = hot_spots(run, curve)
    source = open_seas(run, inputs)
    check_whole_update(run)
    grid = grid_for(source, *_SYSTEMS_GRID)
    heading, side = heading_of(run, source, grid)
    first = source.streams[0]
    days = source.slots(first, DAY)
    count = len(source.times(first)) if len(days) < 100 else 1000
    if count == 1:
        log.info("a single record stands for --duration %s", options.duration)
    loading = Loading(
        grid,
        [Transfer(rao, grid) for rao in raos.values()],
        curve,
        heading,
        options.wave_direction,
        options.method if options.method in CLOSED_FORMS else "dirlik",
        options.seed,
        histories=-(-SAMPLES // count) * (options.method == "rainflow"),
        described=bool(options.steps or options.breakdown or options.plot),
    )
    windows = source.windows(source.chunk_seconds(256 if loading.histories else 8192, grid))
    unit = _time_unit(float(np.ptp(to_seconds(days))) + DAY)
    totals = {stream: _Totals(len(raos), Breakdown(unit) if options.breakdown or options.plot else None) for stream in source.streams}
    reservoirs = {s.site: [Reservoir(generator(options.seed, "sample")) for _ in raos] for s in source.streams if options.method == "hybrid"}
    tasks = ((source.chunk(window), side and side.around(window)) for window in windows)
    alone = parse_duration(options.duration) if count == 1 else source.step
    for window, result in zip(windows, run.map(partial(chunk_damage, loading), tasks, len(windows)), strict=True):
        if not length(result):
            continue
        duration, own = _durations(source, window, result["time"], alone), totals[window.stream]
        damage = own.add(result, duration)
        for spot, reservoir in enumerate(reservoirs.get(window.stream.site, ())):
            for place, drawn in reservoir.offer((result["rate"][..., spot] * duration[:, None]).ravel()):
                row, case = divmod(drawn, len(heading.bows))
                rate = result["rate"][row, case, spot] / heading.probabilities[case]
                reservoir.drawn[place] = window, Drawn(result["time"][row], result["angle"][row, case], result["long_crested"][row], spot, place, rate)
        if options.steps:
            columns = {name: result[name] for name in ("time", "hs", "tp", "dir", "stress_std")}
            columns |= {"damage": np.where(result["valid"][:, None], damage, np.nan), "years": duration * result["valid"] / YEAR}
            own.steps.append(spool(Batch(columns), run.outputs.scratch / "steps"))
    if not any(own.records for own in totals.values()):
        raise DataError(f"{source.label}: every record is missing")
    factors = _hybrid_factors(run, source, loading, reservoirs)
    _write(run, list(raos), totals, lambda site: factors.get(site, np.array([np.ones(len(raos)), np.zeros(len(raos))])))


def _hybrid_factors(run: Run[FatigueOptions], source: Source, loading: Loading, reservoirs: dict[Site, list[Reservoir]]) -> dict[Site, FloatArray]:
    """For each site, counted over closed-form damage and its standard error, by hot spot. Realisations share it."""
    by_window: dict[Window, list[Drawn]] = defaultdict(list)
    for own in reservoirs.values():
        for window, drawn in (pair for reservoir in own for pair in reservoir.drawn if pair):
            by_window[window].append(drawn)

    def task(window: Window) -> Any:
        times = np.unique([drawn.time for drawn in by_window[window]])
        return source.chunk(Window(window.stream, times[0], times[-1] + span(1e-6)), times), by_window[window]

    results = zip(by_window, run.map(partial(sample_ratios, loading), map(task, by_window), len(by_window), "counting"), strict=True)
    factors = {}
    for site, own_results in groupby(results, key=lambda pair: pair[0].stream.site):
        sample = concat([records for _, records in own_results])
        ratios = [sample["ratio"][sample["spot"] == spot] for spot in range(len(loading.transfers))]
        factors[site] = np.array([(own.mean(), own.std(ddof=1) / np.sqrt(len(own))) if len(own) else (1, 0) for own in ratios]).T
    return factors


def _damage_rows(options: FatigueOptions, own: _Totals, factor: FloatArray) -> Records:
    known, ones = 1.0 if own.records else np.nan, np.ones(len(own.damage))
    damage = own.damage * factor[0] * known
    annual = ratio(damage, own.seconds / YEAR)
    with np.errstate(divide="ignore"):
        rows = {"damage": damage, "years": ones * own.seconds / YEAR, "annual_damage": annual, "life_years": 1 / annual}
    error = {"hybrid": own.damage * factor[1], "rainflow": own.counting_error()}.get(options.method, np.nan * ones)
    return rows | {
        "damage_se": error * known,
        "allowed_life_years": rows["life_years"] / options.dff,
        "utilisation": annual * options.dff * (options.design_life or np.nan),
        "records": ones * own.records,
        "missing": ones * own.missing,
        "outside_rao": ratio(own.outside, own.energy),
    }


def _over_realisations(annual: FloatArray) -> dict[str, float]:
    annual = annual[np.isfinite(annual)] if np.isfinite(annual).any() else annual
    figures = {"realisations": len(annual), "annual_damage mean": annual.mean(), "annual_damage median": np.median(annual)}
    figures["annual_damage variation %"] = 100 * ratio(annual.std(ddof=1), annual.mean()) if len(annual) > 1 else np.nan
    figures |= {f"annual_damage quantile {level}%": np.quantile(annual, level / 100) for level in _QUANTILES}
    return {name: float(value) for name, value in figures.items()} | {"life_years median": float(ratio(1, np.median(annual), np.inf))}


def _write(run: Run[FatigueOptions], spots: list[str], totals: dict[Stream, _Totals], factor_of: Any) -> None:
    options, streams = run.options, list(totals)

    def named(records: Records, spot: Any) -> Records:
        names = np.broadcast_to(np.array(spots)[spot], length(records))
        return select(({"hotspot": names} if len(spots) > 1 else {}) | records, [*["hotspot"] * (len(spots) > 1), *records])

    rows = {stream: _damage_rows(options, own, factor_of(stream.site)) for stream, own in totals.items()}
    reports = {}
    for site, own_streams in groupby(streams, key=lambda stream: stream.site):
        annual = np.array([rows[stream]["annual_damage"] for stream in own_streams])
        reports |= {(site, spot): _over_realisations(annual[:, spot]) for spot in range(len(spots))}
    run.outputs.attrs["report"] = json.dumps({f"{site.name} {spots[spot]}".strip(): own for (site, spot), own in reports.items()})
    with run.outputs.table("damage", streams) as writer:
        for stream in streams:
            writer.write(stream, named(rows[stream], slice(None)))
    if options.report:
        with run.outputs.table("report", [Stream(stream.site) for stream in streams], options.report) as writer:
            for (site, spot), report in reports.items():
                writer.write(Stream(site), named({"quantity": np.array(list(report)), "value": np.array(list(report.values()))}, spot))
    if options.breakdown or options.plot:
        with run.outputs.table("breakdown", streams, options.breakdown, side=True) as writer:
            for stream, own in totals.items():
                for spot in range(len(spots) if own.records and own.breakdown else 0):
                    writer.write(stream, named(own.breakdown.table(spot, factor_of(stream.site)[0, spot]), spot))  # type: ignore[union-attr]
    if options.steps:
        with run.outputs.table("damage steps", streams, options.steps) as writer:
            for stream, own in totals.items():
                for steps, spot in _steps(own, len(spots)):
                    writer.write(stream, named(steps | {"damage": steps["damage"] * factor_of(stream.site)[0, spot]}, spot))
    _tell(run, spots, rows, reports)


def _steps(own: _Totals, spots: int) -> Iterator[tuple[Records, int]]:
    for spot in range(spots):
        for slab in own.steps:
            steps = slab.cut(0, len(slab.times()))()
            yield {name: values[:, spot] if values.ndim > 1 else values for name, values in steps.items()}, spot


def _tell(run: Run[FatigueOptions], spots: list[str], rows: dict[Stream, Records], reports: dict[tuple[Site, int], dict[str, float]]) -> None:
    tally("missing records, left out of the exposure", sum(own["missing"][0] for own in rows.values()))
    for spot, share in zip(spots, np.max([np.nan_to_num(own["outside_rao"]) for own in rows.values()], axis=0), strict=True):
        if share > _OUTSIDE_SHARE:
            log.warning("%s: %.1f%% of the wave energy lies outside the RAO's frequencies, and does no damage here", spot, 100 * share)
    worst = sorted(reports, key=lambda key: -np.nan_to_num(reports[key]["annual_damage median"]))
    for site, spot in worst[:_ROWS_TOLD]:
        report = reports[site, spot]
        line = f"{site.name} {spots[spot]}: yearly damage {report['annual_damage median']:.3g}, life {report['life_years median']:,.1f} years"
        if report["realisations"] > 1:
            low, high = (report[f"annual_damage quantile {level}%"] for level in (_QUANTILES[0], _QUANTILES[-1]))
            line += f" (median of {report['realisations']:.0f}; variation {report['annual_damage variation %']:.0f}%, 5 to 95%: {low:.3g} to {high:.3g})"
        run.tell(line.strip())
