"""From files of a known format to a `Source`."""

import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from wavetool.core import limits
from wavetool.core.circular import distance_km
from wavetool.core.errors import DataError
from wavetool.core.notes import log, tally
from wavetool.core.records import Site, Stream, length
from wavetool.formats.base import Batch, Contents, Parser, Slab
from wavetool.formats.netcdf_sites import position_name
from wavetool.pipeline.discovery import Finder, Found, blaming
from wavetool.pipeline.sites import choose_sites
from wavetool.pipeline.spool import spool

Spreader = Callable[[Callable[[Any], Any], Sequence[Any]], Iterable[Any]]
_SAME_SITE_KM = 5.0


@dataclass
class OpenFile:
    found: Found
    contents: Contents = field(default_factory=Contents)
    parts: list[Slab | Batch] = field(default_factory=list)
    spooled: bool = False
    failed: bool = False


def _parse(task: tuple[str, Parser]) -> list[Batch] | DataError:
    try:
        with blaming(task[0]):
            return task[1]()
    except DataError as error:
        return error


class Opener:
    """Reads the files of one kind. Series in time are spooled; small tables such as RAOs stay in memory."""

    def __init__(self, finder: Finder, kind: str, spread: Spreader, in_memory: bool) -> None:
        self._finder, self._kind, self._spread = finder, kind, spread
        self._spool = None if in_memory else Path(tempfile.mkdtemp(dir=finder.scratch)) / "spool"

    def open(self, found: Sequence[Found], wanted_sites: Sequence[str]) -> list[OpenFile]:
        files = [OpenFile(entry) for entry in found]
        for file in files:
            log.debug("%s: %s in the format %s", file.found.file.label, self._kind, file.found.detected.name)
            self._add(file, self._contents(file))
        tasks = [(file, parser) for file in files if not file.failed for parser in file.contents.parsers]
        results = self._spread(_parse, [(file.found.file.label, parser) for file, parser in tasks])
        for (file, _), result in zip(tasks, results, strict=True):
            if isinstance(result, DataError):
                self._fail(file, result)
            else:
                self._add(file, result)
        files = [file for file in files if not file.failed]
        with blaming(found[0].file.label):
            sites = _site_table(files, wanted_sites)
        for file in files:
            chosen = [at for at, site in enumerate(file.contents.sites) if site.name in sites]
            if file.contents.open_sites and chosen:
                self._add(file, file.contents.open_sites(chosen))
            file.parts = [part for part in file.parts if part.stream.site.name in sites]
            for part in file.parts:
                part.stream = Stream(sites[part.stream.site.name], part.stream.realisation)
        return [file for file in files if not file.failed]

    def _contents(self, file: OpenFile) -> Iterator[Batch]:
        file.contents = file.found.detected.format.read(file.found.file, self._kind, self._finder.hints)
        yield from file.contents.batches

    def _add(self, file: OpenFile, parts: Iterable[Slab | Batch]) -> None:
        try:
            with blaming(file.found.file.label):
                for part in parts:
                    if isinstance(part, Slab):
                        file.parts.append(part)
                    elif self._spool is None:
                        file.parts += [part] * bool(length(part.records))
                    elif slab := spool(part, self._spool):
                        file.parts.append(slab)
                        file.spooled = True
        except DataError as error:
            self._fail(file, error)

    def _fail(self, file: OpenFile, error: DataError) -> None:
        if not file.failed:
            file.failed = True
            self._finder.refuse(error)


def _site_table(files: Sequence[OpenFile], wanted: Sequence[str]) -> dict[str, Site]:
    """The chosen sites by the name that files give them. Files without a name join the only named site."""
    _name_by_position(files)
    known: dict[str, Site] = {}
    for file in files:
        own = [*file.contents.sites, *(part.stream.site for part in file.parts)]
        for site in own:
            if site.name not in known or (known[site.name].lat is None and site.lat is not None):
                known[site.name] = site
        if not own and not file.contents.attrs.get("climate") and len(files) > 1:
            log.warning("%s: there are no records", file.found.file.label)
            tally("empty files")
    joins_the_named = "" in known and len(known) == 2
    unnamed = known.pop("") if joins_the_named else None
    chosen = {site.name: site for site in choose_sites(list(known.values()), wanted if known else ())}
    limits.check(len(chosen), limits.SELECTED_SITES, "sites in one run (choose some with --site)")
    return chosen | ({"": next(iter(chosen.values()))} if unnamed else {})


def _name_by_position(files: Sequence[OpenFile]) -> None:
    """Unnamed sites far apart would otherwise be taken for one series, and lose the times that they share."""
    located = [f.contents.sites for f in files if f.contents.sites and not f.contents.sites[0].name]
    located = [sites for sites in located if sites[0].lat is not None and sites[0].lon is not None]
    lat, lon = (np.array([getattr(sites[0], name) for sites in located]) for name in ("lat", "lon"))
    if located and distance_km(lat, lon, lat[0], lon[0]).max() > _SAME_SITE_KM:
        for sites in located:
            sites[0] = sites[0]._replace(name=position_name(sites[0].lat, sites[0].lon))
