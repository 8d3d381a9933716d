"""Finished chunks on disk, for a killed run to resume from."""

import json
import shutil
import zipfile
from collections import Counter
from pathlib import Path

import numpy as np

from wavetool.core.records import Records

_COUNTS = "_counts"


class Checkpoints:
    def __init__(self, folder: Path, fingerprint: str, stage: int) -> None:
        """Chunks of a run with another `fingerprint` are removed."""
        self._folder, self._stage = folder / fingerprint, stage
        if not self._folder.is_dir():
            shutil.rmtree(folder, ignore_errors=True)
            self._folder.mkdir(parents=True)

    def _path(self, number: int) -> Path:
        return self._folder / f"{self._stage}-{number}.npz"

    def has(self, number: int) -> bool:
        return zipfile.is_zipfile(self._path(number))

    def save(self, number: int, records: Records, counts: Counter[str]) -> None:
        partial = self._path(number).with_suffix(".part")
        with partial.open("wb") as file:
            np.savez(file, **records, **{_COUNTS: np.array(json.dumps(counts))})  # type: ignore[arg-type]
        partial.replace(self._path(number))

    def load(self, number: int) -> tuple[Records, Counter[str]]:
        with np.load(self._path(number), allow_pickle=False) as saved:
            records = dict(saved)
        return records, Counter(json.loads(str(records.pop(_COUNTS))))
