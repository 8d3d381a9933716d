"""Printing figures as Markdown tables."""

import logging
import warnings

import numpy as np
import pandas as pd


def show(title, rows):
    table = pd.DataFrame(rows)
    cells = [
        [
            f"{cell:.3g}"
            if isinstance(cell, float) and abs(cell) < 1000
            else f"{cell:.0f}"
            if isinstance(cell, float)
            else str(cell)
            for cell in row
        ]
        for row in table.itertuples(index=False)
    ]
    lines = [list(table.columns), ["---"] * table.shape[1], *cells]
    print(
        f"\n### {title}\n\n" + "\n".join("| " + " | ".join(line).replace("nan", "") + " |" for line in lines),
        flush=True,
    )


def quietly():
    """Peers warn a lot, and EWDM 1.0 calls a function that numpy has renamed."""
    warnings.simplefilter("ignore")
    logging.disable(logging.WARNING)
    np.trapz = np.trapezoid  # noqa: NPY201
