"""Errors whose message is written for the user."""


class WavetoolError(Exception):
    """A run could not finish. The command line prints the message and exits with `exit_code`."""

    exit_code = 1


class DataError(WavetoolError):
    """An input cannot be used."""


class UsageError(WavetoolError):
    """The options are wrong."""

    exit_code = 2


class InternalError(WavetoolError):
    """A fault in wavetool, not in its input."""

    exit_code = 70  # EX_SOFTWARE of sysexits.h

    @classmethod
    def of(cls, error: Exception, label: str = "") -> "InternalError":
        during = f" while reading {label}" if label else ""
        cause = " ".join(f"{type(error).__name__}: {error}".split())[:200]
        return cls(f"a fault in wavetool{during} ({cause}); please report it, with the traceback that -v prints")


class WorkerError(WavetoolError):
    """A worker process died. Finished chunks are kept for the next run."""
