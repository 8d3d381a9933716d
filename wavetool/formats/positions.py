"""Where a site is, from the positions that a file gives for it."""

import numpy as np

from wavetool.core.arrays import FloatArray, TimeArray
from wavetool.core.circular import distance_km, is_on_earth
from wavetool.core.records import Site
from wavetool.core.times import HOUR, to_seconds

WATCH_CIRCLE_KM = 5.0
"""A moored buoy stays this near its anchor, even in deep water."""
_SLOWEST_SATELLITE = 1.0  # km/s over the ground; they make about six, and no ship comes near
_FASTEST_SHIP = 70.0  # km/h
_STRAY_SHARE = 0.1  # of a moored buoy's fixes may be false


def placed(site: Site, lat: FloatArray, lon: FloatArray) -> Site:
    """The site at its first good position, and roaming if it goes on to leave that behind."""
    known = is_on_earth(lat, lon)
    lat, lon = lat[known], lon[known]
    if not len(lat):
        return site
    middle = np.argsort(lat)[len(lat) // 2]
    near = distance_km(lat, lon, lat[middle], lon[middle]) <= WATCH_CIRCLE_KM
    roams = bool(near.mean() < 1 - _STRAY_SHARE)
    first = 0 if roams else np.argmax(near)
    return site._replace(lat=round(float(lat[first]), 5), lon=round(float(lon[first]), 5), roams=roams)


def moves_like_a_satellite(time: TimeArray, lat: FloatArray, lon: FloatArray) -> bool:
    km = distance_km(lat[1:], lon[1:], lat[:-1], lon[:-1])
    seconds = np.abs(np.diff(to_seconds(time)))
    return bool(((seconds > 0) & (km > _SLOWEST_SATELLITE * seconds)).sum() > len(km) / 2)


def hops_between_places(time: TimeArray, lat: FloatArray, lon: FloatArray) -> bool:
    """Whether the rows are of a few fixed sites in turn, at times that never coincide."""
    order = np.argsort(time, kind="stable")
    hours, lat, lon = np.diff(to_seconds(time[order])) / HOUR, lat[order], lon[order]
    km = distance_km(lat[1:], lon[1:], lat[:-1], lon[:-1])
    is_hop = (km > WATCH_CIRCLE_KM) & (km > _FASTEST_SHIP * hours)
    places = len(np.unique(np.round(lat + 1j * lon, 1)))
    return bool((hours > 0).mean() > 0.75 and is_hop.mean() > 0.25 and places <= len(time) / 4)


def position_name(lat: float | None, lon: float | None) -> str:
    if lat is None or lon is None:
        return ""
    return f"{abs(lat):g}{'N' if lat >= 0 else 'S'}_{abs(lon):g}{'E' if lon >= 0 else 'W'}"


def told_apart(sites: list[Site]) -> list[Site]:
    """The sites of one file, with their places added to names that several share."""
    names = [site.name for site in sites]
    if len(set(names)) == len(names):
        return sites
    placed_names = [f"{site.name} {position_name(site.lat, site.lon)}".strip() for site in sites]
    if len(set(placed_names)) < len(sites):
        placed_names = [f"{name} {number}".strip() for number, name in enumerate(names)]
    shared = {name for name, count in zip(*np.unique(names, return_counts=True), strict=True) if count > 1}
    return [
        site._replace(name=new) if site.name in shared else site for site, new in zip(sites, placed_names, strict=True)
    ]
