"""TOML configs: a table per command, and shared options at the top."""

import difflib
import os
import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any, TypeVar

from wavetool.core.encoding import decode
from wavetool.core.errors import UsageError
from wavetool.options.commands import COMMANDS
from wavetool.options.shared import Shared

Chosen = TypeVar("Chosen", bound=Shared)
_LARGEST_BYTES = 1 << 20


def presets() -> dict[str, Path]:
    """The configs that come with wavetool: inside the installed package, or beside it in a checkout."""
    package = Path(__file__).parents[1]
    folder = package / "presets" if (package / "presets").is_dir() else package.parent / "configs"
    return {path.stem: path for path in sorted(folder.glob("*.toml"))}


def config_path(name: str | os.PathLike[str]) -> Path:
    path = Path(name)
    if path.exists() and not path.is_dir():
        return path
    if str(path.parent) in (".", "configs") and path.stem in presets():
        return presets()[path.stem]
    raise UsageError(f"{name}: no such config; the presets are {', '.join(presets())}")


def _refuse_unknown(names: Iterable[str], known: Iterable[str], where: str) -> None:
    for name in names:
        if name not in known:
            close = difflib.get_close_matches(name, list(known), 1)
            raise UsageError(f"{where}: unknown option {name!r}" + (f"; did you mean {close[0]!r}?" if close else ""))


def _keys(table: Mapping[str, Any]) -> dict[str, Any]:
    return {name.strip().lower().replace("-", "_"): value for name, value in table.items()}


def _from_file(name: str, command: str, known: list[str]) -> tuple[dict[str, Any], dict[str, Any]]:
    """The options for all commands, and those for this one."""
    try:
        with config_path(name).open("rb") as file:
            data = file.read(_LARGEST_BYTES + 1)
        if len(data) > _LARGEST_BYTES:
            raise UsageError(f"{name}: too large for a config")
        document = _keys(tomllib.loads(decode(data).replace("\xa0", " ")))
    except (OSError, tomllib.TOMLDecodeError, RecursionError) as error:
        raise UsageError(f"{name}: cannot be read as TOML: {error}") from None
    tables = {key: _keys(value) for key, value in document.items() if isinstance(value, dict)}
    shared = {key: value for key, value in document.items() if key not in tables}
    _refuse_unknown(tables, [each.replace("-", "_") for each in COMMANDS], f"{name}, among the tables")
    _refuse_unknown(shared, [each.name for each in fields(Shared)], f"{name}, above the first table")
    own = tables.get(command.replace("-", "_"), {})
    _refuse_unknown(own, known, f"{name}, [{command}]")
    return shared, own


def resolve(kind: type[Chosen], command: str, given: Mapping[str, Any]) -> tuple[Chosen, set[str]]:
    """The options of a run: defaults, then the config, then what was given. And those that are meant for this run."""
    given, known = dict(given), [each.name for each in fields(kind)]
    config = given.pop("config", None)
    _refuse_unknown(given, known, command)
    for_all, own = _from_file(config, command, known) if config else ({}, {})
    stated = own | {name: value for name, value in given.items() if value is not None}
    return kind(**(for_all | stated)), set(stated)
