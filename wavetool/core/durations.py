"""Durations and instants as users type them in options."""

import re
from datetime import UTC, datetime, timedelta

_SECONDS = {
    **dict.fromkeys(["", "s", "sec", "second", "seconds"], 1.0),
    **dict.fromkeys(["m", "min", "mins", "minute", "minutes"], 60.0),
    **dict.fromkeys(["h", "hr", "hour", "hours"], 3600.0),
    **dict.fromkeys(["d", "day", "days"], 86400.0),
    **dict.fromkeys(["y", "yr", "year", "years"], 365.25 * 86400),
}


def parse_duration(text: str) -> float:
    """Seconds in a duration such as 90, 30min, 3h or 2d."""
    match = re.fullmatch(r"\s*(\d+\.?\d*|\.\d+)\s*([a-z]*)\s*", text.lower())
    if not match or match[2] not in _SECONDS or not 0 < float(match[1]) * _SECONDS[match[2]] < 1e11:
        raise ValueError("is not a duration such as 600s, 30min, 3h or 2d")
    return float(match[1]) * _SECONDS[match[2]]


def parse_period(text: str) -> tuple[datetime, datetime]:
    """The first instant, in UTC, of the year, month, day or moment named, and the first instant after it."""
    text = text.strip()
    try:
        if re.fullmatch(r"\d{4}", text):
            return datetime(int(text), 1, 1), datetime(int(text) + 1, 1, 1)
        if re.fullmatch(r"\d{4}-\d\d", text):
            first = datetime.fromisoformat(text + "-01")
            return first, (first + timedelta(days=31)).replace(day=1)
        first = datetime.fromisoformat(text)
        if first.tzinfo:
            first = first.astimezone(UTC).replace(tzinfo=None)
        return first, first + (timedelta(days=1) if len(text) <= 10 else timedelta(microseconds=1))
    except (ValueError, OverflowError):
        raise ValueError("is not a time such as 2020-08, 2020-08-20 or 2020-08-20T10:00") from None
