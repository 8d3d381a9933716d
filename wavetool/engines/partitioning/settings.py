"""The choices that the partitioning methods share."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Settings:
    max_systems: int = 6
    min_hs: float = 0.1
    dof: float | None = None
    shape: str = "rich"
    fit: str = "whittle"
    particles: int = 200
    rules: str = "mended"
    quantile: float = 0.95
    sigma: float | None = None
    lambda_freq: float = 0.5
    lambda_dir: float = 10.0
    seed: int = 0
    births: Any = None
    """The `BirthModels` of the dynamic method; without them it calibrates on the spectra that it is given."""
