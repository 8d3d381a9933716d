"""Errors whose message is written for the user."""


class WavetoolError(Exception):
    """A run could not finish. The command line prints the message and exits with `exit_code`."""

    exit_code = 1


class DataError(WavetoolError):
    """An input cannot be used."""


class UsageError(WavetoolError):
    """The options are wrong."""

    exit_code = 2


class WorkerError(WavetoolError):
    """A worker process died. Finished chunks are kept for the next run."""
