"""The compiled watershed: basins by steepest ascent, merged by the tests of Hanson and Phillips (2001).

Merging goes by height and by energy, never by the order in which basins were found.
"""

import numpy as np

from wavetool.core.arrays import FloatArray, IntArray
from wavetool.core.compiled import compiled

_SHALLOWEST_TROUGH = 0.85  # of the lower peak, in a spectrum without noise
_SIGNIFICANT_DEVIATIONS = 2.2
_NOISY, _NOISIEST = 0.06, 0.6
_SPREAD_FACTOR = 0.4
_SMALL_SHARE = 0.02
# Real peaks widen with their frequency, and noise does not: it is smoothed over at least this share to either side.
_REACH = 0.1
# Cells under this share of the highest are not followed; their energy is shared out among the systems.
_FAINT = 1e-6
# Columns of the table of basins.
_PEAK, _ROW, _COLUMN, _TROUGH, _ENERGY = range(5)


@compiled
def _survey(efth: FloatArray, df: FloatArray, crests: FloatArray) -> tuple[float, float]:
    """The highest density and the variance. Fills `crests` with the highest of each band."""
    highest = variance = 0.0
    for i in range(efth.shape[0]):
        crest, total = efth[i, 0], 0.0
        for j in range(efth.shape[1]):
            crest = max(crest, efth[i, j])
            total += efth[i, j]
        crests[i], highest, variance = crest, max(highest, crest), variance + total * df[i]
    return highest, variance


@compiled
def _roughness(crests: FloatArray, highest: float, scratch: FloatArray) -> float:
    """The relative noise of a spectrum, from third differences of its logarithm along its crest."""
    count = run = 0
    a = b = c = 0.0
    for crest in crests:
        run = run + 1 if crest > 1e-5 * highest else 0
        d = np.log(crest) if run else 0.0
        if run > 3:
            at, size = count, abs(d - 3 * c + 3 * b - a)
            while at and scratch[at - 1] > size:
                scratch[at] = scratch[at - 1]
                at -= 1
            scratch[at] = size
            count += 1
        a, b, c = b, c, d
    return min(scratch[count // 2] / (0.6745 * np.sqrt(20)), _NOISIEST) if count > 7 else 0.0


@compiled
def _band_average(efth: FloatArray, band: int, reach: float, out: FloatArray) -> None:
    """Under a triangle that falls to zero `reach` bands away."""
    out[:] = 0
    total = np.float32(0)
    for i in range(max(band - int(reach), 0), min(band + int(reach) + 1, len(efth))):
        share = np.float32(reach - abs(i - band))
        total += share
        for j in range(len(out)):
            out[j] += share * efth[i, j]
    out /= total


@compiled
def _smoothed(efth: FloatArray, weight: float, reach: FloatArray, padded: FloatArray, row: FloatArray) -> None:
    """Fills `padded`, whose border wraps round in direction and is below everything in frequency."""
    rows, columns = efth.shape
    side, middle = np.float32(weight), np.float32(1 - 2 * weight)
    for i in range(rows):
        below, own, above = efth[max(i - 1, 0)], efth[i], efth[min(i + 1, rows - 1)]
        for j in range(columns):
            row[j + 1] = middle * own[j] + side * (below[j] + above[j])
        if weight and reach[i] > 2:
            _band_average(efth, i, reach[i], row[1:-1])
        row[0], row[columns + 1] = row[columns], row[1]
        out = padded[i + 1]
        for j in range(columns):
            out[j + 1] = middle * row[j + 1] + side * (row[j] + row[j + 2])
        out[0], out[columns + 1] = out[columns], out[1]


@compiled
def _label(padded: FloatArray, faint: float, uphill: IntArray, label: IntArray, table: FloatArray) -> int:
    """Gives each cell the number of the peak that it climbs to, or -1 where it is `faint`."""
    rows, columns = padded.shape[0] - 2, padded.shape[1] - 2
    count = 0
    for i in range(rows):
        below, own, above = padded[i], padded[i + 1], padded[i + 2]
        moves = uphill[i * columns : (i + 1) * columns]
        for j in range(columns):  # the highest of the nine cells, as 4 × its row + its column; this loop vectorises
            best = max(
                max(below[j], below[j + 1], below[j + 2]),
                max(own[j], own[j + 1], own[j + 2]),
                max(above[j], above[j + 1], above[j + 2]),
            )
            move = 0 if below[j] == best else 2
            move = 8 if above[j] == best else move
            move = 10 if above[j + 2] == best else move
            move = 4 if own[j] == best else move
            move = 6 if own[j + 2] == best else move
            move = 9 if above[j + 1] == best else move
            move = 1 if below[j + 1] == best else move
            moves[j] = 5 if own[j + 1] == best else move
        for j in range(columns):
            cell, column = i * columns + j, j + (moves[j] & 3) - 1
            if not own[j + 1] > faint:
                label[cell] = -1
                continue
            column = columns - 1 if column < 0 else 0 if column == columns else column
            moves[j] = ((moves[j] >> 2) - 1) * columns + column - j
            label[cell] = -2
            if moves[j] == 0:
                label[cell] = count
                table[count, _PEAK], table[count, _ROW], table[count, _COLUMN] = own[j + 1], i, j
                count += 1
    for cell in range(rows * columns):
        at = cell
        while label[at] == -2:
            at += uphill[at]
        peak, at = label[at], cell
        while label[at] == -2:
            label[at] = peak
            at += uphill[at]
    return count


@compiled
def _gather(
    efth: FloatArray, padded: FloatArray, label: IntArray, trig: FloatArray, parts: FloatArray, saddles: FloatArray
) -> None:
    """Adds each cell to its basin's band moments, and finds the highest pass between each pair of basins."""
    rows, columns = efth.shape
    for i in range(rows):
        current, total, north, east = -1, 0.0, 0.0, 0.0
        for j in range(columns + 1):
            own = label[i * columns + j] if j < columns else -1
            if own != current:
                if current >= 0:
                    parts[current, i, 0] += total
                    parts[current, i, 1] += north
                    parts[current, i, 2] += east
                current, total, north, east = own, 0.0, 0.0, 0.0
            if own < 0:
                continue
            total += efth[i, j]
            north += efth[i, j] * trig[0, j]
            east += efth[i, j] * trig[1, j]
            before, after = j - 1 if j else columns - 1, j + 1 if j + 1 < columns else 0
            up = min(i + 1, rows - 1)
            for m, n in ((i, after), (up, before), (up, j), (up, after)):
                other = label[m * columns + n]
                if other != own and other >= 0:
                    height = max(saddles[own, other], min(padded[i + 1, j + 1], padded[m + 1, n + 1]))
                    saddles[own, other] = saddles[other, own] = height


@compiled
def _merge(source: int, target: int, table: FloatArray, parts: FloatArray, saddles: FloatArray) -> None:
    for i in range(parts.shape[1]):
        for k in range(3):
            parts[target, i, k] += parts[source, i, k]
    for other in range(len(saddles)):
        saddles[target, other] = saddles[other, target] = max(saddles[target, other], saddles[source, other])
        saddles[source, other] = saddles[other, source] = 0
    saddles[target, target] = 0
    if table[source, _PEAK] > table[target, _PEAK]:
        for k in range(_ENERGY):
            table[target, k] = table[source, k]
    table[target, _ENERGY] += table[source, _ENERGY]
    table[source, _PEAK] = 0


@compiled
def _separation(a: int, b: int, table: FloatArray, freq: FloatArray, trig: FloatArray) -> float:
    """The squared distance between two peaks in the plane of (f cos θ, f sin θ)."""
    fa, fb, ja, jb = (
        freq[int(table[a, _ROW])],
        freq[int(table[b, _ROW])],
        int(table[a, _COLUMN]),
        int(table[b, _COLUMN]),
    )
    return fa * fa + fb * fb - 2 * fa * fb * (trig[0, ja] * trig[0, jb] + trig[1, ja] * trig[1, jb])


@compiled
def _spread(part: FloatArray, freq: FloatArray, df: FloatArray) -> float:
    """A basin's variance in that plane."""
    total = square = north = east = 0.0
    for i in range(len(freq)):
        total += part[i, 0] * df[i]
        square += part[i, 0] * df[i] * freq[i] ** 2
        north += part[i, 1] * df[i] * freq[i]
        east += part[i, 2] * df[i] * freq[i]
    return square / total - (north**2 + east**2) / total**2


@compiled
def _least(table: FloatArray, count: int, key: int, above: float) -> int:
    """The living basin whose `key` is least among those above a value, or -1."""
    found = -1
    for b in range(count):
        if table[b, _PEAK] > 0 and table[b, key] > above and (found < 0 or table[b, key] < table[found, key]):
            found = b
    return found


@compiled
def _merge_basins(
    table: FloatArray, parts: FloatArray, saddles: FloatArray, freq: FloatArray, df: FloatArray, trig: FloatArray,
    least_share: float, least_energy: float, most: int,
) -> None:  # fmt: skip
    count, living, total = len(saddles), len(saddles), 0.0
    for b in range(count):
        table[b, _ENERGY] = 0.0
        for i in range(len(freq)):
            table[b, _ENERGY] += parts[b, i, 0] * df[i]
        total += table[b, _ENERGY]
        table[b, _PEAK] *= 1 + 1e-12 * b  # the cells of a plateau take turns
    height = 0.0
    for _ in range(count):
        low = _least(table, count, _PEAK, height)
        if low < 0:
            break
        height, row, neighbour, band = table[low, _PEAK], int(table[low, _ROW]), 0, 0.0
        for other in range(count):
            neighbour = other if saddles[low, other] > saddles[low, neighbour] else neighbour
            band += parts[other, row, 0] * (table[other, _PEAK] > 0)
        if not saddles[low, neighbour] > 0:
            continue
        trough = table[low, _TROUGH]
        # A long tail gives chance many tries at a small bump, so there the trough must be far deeper.
        in_tail = (
            row > table[neighbour, _ROW] and table[low, _ENERGY] < _SMALL_SHARE * total and trough < _SHALLOWEST_TROUGH
        )
        merges = (
            saddles[low, neighbour] > (trough**3 if in_tail else trough) * height
            or parts[low, row, 0] < least_share * band
        )
        if not merges and table[low, _ENERGY] > least_energy and trig.shape[1] > 1:
            narrower = min(_spread(parts[low], freq, df), _spread(parts[neighbour], freq, df))
            merges = _separation(low, neighbour, table, freq, trig) < _SPREAD_FACTOR * narrower
        if merges:
            _merge(low, neighbour, table, parts, saddles)
            living -= 1
    while living > 1:
        small, neighbour, nearness = _least(table, count, _ENERGY, -1.0), -1, -np.inf
        if living <= most and table[small, _ENERGY] >= least_energy:
            break
        for other in range(count):
            if other != small and table[other, _PEAK] > 0:
                own = (
                    saddles[small, other]
                    if saddles[small, other] > 0
                    else -_separation(small, other, table, freq, trig)
                )
                neighbour, nearness = (other, own) if own > nearness else (neighbour, nearness)
        _merge(small, neighbour, table, parts, saddles)
        living -= 1


@compiled
def find_parts(
    efth: FloatArray, freq: FloatArray, df: FloatArray, trig: FloatArray, noise: FloatArray, repeats: FloatArray,
    least_share: float, least_energy: float, most: int, found: FloatArray, record: IntArray,
) -> int:  # fmt: skip
    """Fills `found` with the band moments of each part and `record` with its spectrum's number. Gives their count.

    Where `noise` is NaN it is estimated; `repeats` bands in a row share it.
    A peak with under `least_share` of its band's energy is no system.
    """
    rows, columns = efth.shape[1:]
    padded, row = np.full((rows + 2, columns + 2), -1, np.float32), np.empty(columns + 2, np.float32)
    uphill, label = np.empty(rows * columns, np.int32), np.empty(rows * columns, np.int32)
    table, crests, scratch, total = np.empty((rows * columns, 5)), np.empty(rows), np.empty(rows), 0
    reach = np.zeros(rows)
    for i in range(1, rows - 1):
        reach[i] = 2 * _REACH * freq[i] / (freq[i + 1] - freq[i - 1])
    for n in range(len(efth)):
        if np.isnan(efth[n, 0, 0]):
            continue
        highest, variance = _survey(efth[n], df, crests)
        if np.isnan(noise[n]):
            noise[n] = _roughness(crests, highest, scratch)
        weight = min(noise[n], 0.25) if noise[n] > _NOISY else 0.0
        _smoothed(efth[n], weight, reach, padded, row)
        count = _label(padded, _FAINT * highest, uphill, label, table)
        if count > 2000:  # a vast plateau or white noise, where the passes would not fit in memory
            count = 1
            for cell in range(len(label)):
                label[cell] = min(label[cell], 0)
        parts, saddles = np.zeros((count, rows, 3)), np.zeros((count, count), np.float32)
        _gather(efth[n], padded, label, trig, parts, saddles)
        for b in range(count):
            own_reach = reach[int(table[b, _ROW])]
            left = 0.75 / own_reach if weight and own_reach > 2 else 2 * weight**2 + (1 - 2 * weight) ** 2
            # That share of the noise's variance is left after smoothing, and more where bands share their noise.
            contrast = _SIGNIFICANT_DEVIATIONS * noise[n] * np.sqrt(2 * min(left * repeats[n], 1.0))
            table[b, _TROUGH] = min(_SHALLOWEST_TROUGH, np.exp(-contrast))
        _merge_basins(table, parts, saddles, freq, df, trig, least_share, least_energy, most)
        labelled = 0.0
        for b in range(count):
            labelled += table[b, _ENERGY] * (table[b, _PEAK] > 0)
        for b in range(count):
            if table[b, _PEAK] > 0 and table[b, _ENERGY] > 0:
                for i in range(rows):
                    for k in range(3):
                        found[total, i, k] = parts[b, i, k] * (variance / labelled)
                record[total] = n
                total += 1
    return total
