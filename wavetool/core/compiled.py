"""Compiled loops, cached between runs wherever a folder can be written."""

import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

# No fast maths: with it, freshly compiled and cached code round differently, and results would depend on --jobs.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy"}


def compiled(function: Function) -> Function:
    """Compile `function`. Its cache is renewed only when its own file changes, so keep its callees beside it."""
    try:
        return numba.njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:  # neither the installation nor the home folder can be written
        folder = _private_cache_folder()
    if folder:
        numba.config.CACHE_DIR = str(folder)
    return numba.njit(cache=folder is not None, **_OPTIONS)(function)


def _private_cache_folder() -> Path | None:
    """A temporary folder that only this user can write, since the cache holds code."""
    try:
        folder = Path(tempfile.gettempdir()) / f"wavetool-cache-{os.getuid()}"
        folder.mkdir(mode=0o700, exist_ok=True)
        status = folder.lstat()
    except (OSError, AttributeError):
        return None
    private = status.st_uid == os.getuid() and not status.st_mode & 0o077
    return folder if private and os.access(folder, os.W_OK) else None
