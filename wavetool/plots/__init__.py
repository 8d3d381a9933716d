"""Figures. Each function takes plain records and gives a matplotlib figure that needs no display."""

# For each kind of file, its figures; the first is the natural one.
FIGURES = {
    "spectra": {"spectrogram": "spectra:spectrogram", "polar": "spectra:polar", "spectrum": "spectra:spectrum"},
    "systems": {"tracks": "systems:tracks", "ridges": "systems:ridges", "climate": "climate:climate"},
    "events": {"events": "events:events", "normalised": "events:normalised", "distributions": "events:distributions"},
    "damage": {
        "damage": "damage:overview",
        "accumulation": "damage:accumulation",
        "direction": "damage:direction",
        "cells": "damage:cells",
        "realisations": "damage:realisations",
    },
    "series": {"series": "series:series", "climate": "climate:climate"},
    "wind": {"series": "series:series"},
    "heading": {"series": "series:series"},
    "displacement": {"series": "series:series"},
    "altimeter": {"series": "series:series"},
    "rao": {"rao": "rao:rao"},
}
