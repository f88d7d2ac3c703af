"""One step of Markov clustering for some rows: square, prune and inflate, without ever holding the square.

Rows are squared `LANES` at a time, one to each lane of a vector instruction. Entries are stored in single precision
and added up in double, so the order of a sum does not show, and pages in symmetric places stay exactly tied.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic
from numpy.typing import NDArray

from ..graph import Floats, Indices
from ..kernels import kernel

LANES = 8
CUTOFF = 1e-4
MIN_MASS = 0.9
"""Entries below the cutoff are dropped, unless that leaves a row with less than this much of its sum."""

FAINT = 3e-4
"""So are entries below this after an inflation of 2 or more. A gentler inflation needs, and gets, a lower bar."""

Singles = NDArray[np.float32]
Rows = tuple[Indices, Indices, Singles]
"""A CSR matrix: where each row starts, the columns and the values."""


def advance_rows(
    matrix: Rows, sizes: Floats, inflation: float, width: int, excess: Floats, favourite: Indices, rows: Indices
) -> tuple[Indices, Indices, Singles]:
    """The lengths, columns and values of ``rows`` after one step. Sets their ``excess`` and ``favourite``."""
    count, room = len(sizes), len(rows) * width
    result = np.empty(len(rows), np.int64), np.empty(room, np.int32), np.empty(room, np.float32)
    slots, spare = np.zeros(count, np.uint32), np.empty(count + 1, np.float32)
    factors = np.empty(count + 1, np.uint32), np.empty((count + 1, LANES))
    sums = np.empty(count + 1, np.uint32), np.empty((count + 1, LANES))
    used = _advance(matrix, rows, (sizes, excess, favourite), inflation, width, (slots, spare, factors, sums), result)
    return result[0], result[1][:used].copy(), result[2][:used].copy()


@kernel
def _advance(
    matrix: Rows, rows: Indices, classes: tuple[Any, ...], inflation: float, width: int, scratch: Any, result: Rows
) -> int:
    (sizes, excess, favourite), (slots, spare, factors, sums) = classes, scratch
    lengths, columns, shares = result
    used = 0
    for first in range(0, len(rows), LANES):
        batch = rows[first : first + LANES]
        reached = _multiply(matrix, factors, _gather(matrix, batch, slots, factors), slots, sums)
        for lane, row in enumerate(batch):
            end = used + _prune(sums, reached, lane, spare, columns[used : used + width], shares[used : used + width])
            own_columns, own_shares = columns[used:end], shares[used:end]
            excess[row], favourite[row] = _inflate(own_columns, own_shares, sizes, inflation, row, excess[row])
            end = used + _drop_faint(own_columns, own_shares, FAINT * min(1.0, inflation - 1) ** 2)
            lengths[first + lane], used = end - used, end
    return used


@kernel
def _gather(matrix: Rows, batch: Indices, slots: Indices, factors: tuple[Indices, Floats]) -> int:
    """Lay the rows of ``batch`` side by side, in the slots from 1 on, and count the slots."""
    (starts, columns, shares), (names, lanes) = matrix, factors
    count = 0
    for lane, row in enumerate(batch):
        for entry in range(starts[row], starts[row + 1]):
            column = columns[entry]
            if not slots[column]:
                count += 1
                slots[column], names[count] = count, column
                for other in range(LANES):
                    lanes[count, other] = 0.0
            lanes[slots[column], lane] = shares[entry]
    for slot in range(1, count + 1):
        slots[names[slot]] = 0
    return count


@kernel
def _multiply(
    matrix: Rows, factors: tuple[Indices, Floats], factor_count: int, slots: Indices, sums: tuple[Indices, Floats]
) -> int:
    """Multiply the gathered rows by the matrix into ``sums``, and count its slots."""
    (starts, columns, shares), (middles, weights), (names, lanes) = matrix, factors, sums
    count = 0
    for factor in range(1, factor_count + 1):
        middle = middles[factor]
        for entry in range(np.uint64(starts[middle]), np.uint64(starts[middle + 1])):
            column = columns[entry]
            if not slots[column]:
                count += 1
                slots[column], names[count] = count, column
                for lane in range(LANES):
                    lanes[count, lane] = 0.0
            _add_scaled(lanes, np.int64(slots[column]), weights, factor, np.float64(shares[entry]))
    for slot in range(1, count + 1):
        slots[names[slot]] = 0
    return count


@intrinsic
def _add_scaled(_: Any, target: Any, target_row: Any, source: Any, source_row: Any, scale: Any) -> Any:
    """``target[target_row] += scale * source[source_row]`` as vector instructions, which Numba does not find."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        vector = ir.VectorType(ir.DoubleType(), LANES)

        def row(place: int) -> Any:
            data = context.make_array(signature.args[place])(context, builder, arguments[place]).data
            return builder.gep(builder.bitcast(data, vector.as_pointer()), [arguments[place + 1]])

        scales = vector(None)
        for lane in range(LANES):
            scales = builder.insert_element(scales, arguments[4], ir.IntType(32)(lane))
        product = builder.fmul(builder.load(row(2), align=8), scales)
        builder.store(builder.fadd(builder.load(row(0), align=8), product), row(0), align=8)

    return types.void(target, target_row, source, source_row, scale), generate


@kernel
def _prune(
    sums: tuple[Indices, Floats], count: int, lane: int, spare: Singles, columns: Indices, shares: Singles
) -> int:
    """Copy the entries worth keeping from one lane, as far as there is room, and count them."""
    names, lanes = sums
    values = spare[:count]
    mass, large = 0.0, 0
    for slot in range(count):
        value = np.float32(lanes[slot + 1, lane])
        values[slot] = value
        mass += value * (value > CUTOFF)
        large += value > CUTOFF
    bar = CUTOFF
    if mass < MIN_MASS or large > len(columns):
        bar = _lowest_bar(values, len(columns))
    kept = 0
    for slot in range(count):
        if kept == len(columns):
            break
        columns[kept], shares[kept] = names[slot + 1], values[slot]
        kept += values[slot] > bar
    return kept


@kernel
def _lowest_bar(values: Singles, room: int) -> float:
    """A bar that at most ``room`` values exceed, found by bisection. If the largest are tied, more may exceed it."""
    low, high, exceeding = 1e-12, 1.0, 0
    for _ in range(16):
        middle, count = np.float32(np.sqrt(low * high)), 0
        for slot in range(len(values)):
            count += values[slot] > middle
        if count > room:
            low = middle
        else:
            high, exceeding = middle, count
    return high if exceeding else low


@kernel
def _inflate(
    columns: Indices, shares: Singles, sizes: Floats, inflation: float, row: int, excess: float
) -> tuple[float, int]:
    """Raise each page's share to the power and rescale, in place. Returns the row's excess and its favourite."""
    peak, favourite = 0.0, row
    for entry, column in enumerate(columns):
        own = min(excess, shares[entry]) if column == row else 0.0
        share = (shares[entry] - own) / sizes[column] + own
        if share > peak:
            peak, favourite = share, column
    total = new_excess = 0.0
    power = np.float32(inflation)
    for entry, column in enumerate(columns):
        own = min(excess, shares[entry]) if column == row and sizes[row] > 1 else 0.0
        share = (shares[entry] - own) / sizes[column]
        raised = np.float32(share / peak) ** power
        shares[entry] = raised * sizes[column]
        if own:
            new_excess = np.float32((share + own) / peak) ** power - raised
            shares[entry] += new_excess
        total += shares[entry]
    for entry in range(len(shares)):
        shares[entry] /= total
    return new_excess / total, favourite


@kernel
def _drop_faint(columns: Indices, shares: Singles, bar: float) -> int:
    """Move the entries above the bar to the front, rescale them and count them."""
    kept, total = 0, 0.0
    for entry in range(len(shares)):
        share = shares[entry]
        columns[kept], shares[kept] = columns[entry], share
        kept += share > bar
        total += share * (share > bar)
    for entry in range(kept):
        shares[entry] /= total
    return kept
