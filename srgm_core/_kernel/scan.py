"""Where to start: a rough loss at every point of a model's grid, and the valleys it shows."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from srgm_core._arrays import Floats
from srgm_core._kernel.compiling import compiled, prefer_wide_vectors, summing
from srgm_core._kernel.newton import MOST_DIMENSIONS
from srgm_core._kernel.problem import SEEN, SQUARES, TIME, Problem, loss

NODES = 256
NODE_TIMES = (np.arange(1, NODES + 1) / NODES) ** 2  # closer together where curves bend most
_BLOCKS = 24
_LIKELIHOOD_STRIDE = 2


class Family(NamedTuple):
    """A model as the compiled search sees it."""

    fill: int
    box: Floats  # [low or high, coordinate]
    grid: Floats  # [line, point, coordinate]
    table: NDArray[np.float32]  # [node, line and point]: the shape at NODE_TIMES, 1 at the last
    is_flat: bool


class Scan(NamedTuple):
    values: NDArray[np.float32]  # [2, line and point]
    floors: Floats  # the lowest value of each line
    places: Floats  # where on the line that is


def empty_scan(family: Family) -> Scan:
    lines, points, _ = family.grid.shape
    return Scan(np.zeros((2, lines * points), np.float32), np.zeros(lines), np.zeros(lines))


@compiled
def survey(problem: Problem, family: Family, scan: Scan) -> None:
    lines, points, _ = family.grid.shape
    values, stride = scan.values[0], 1
    if problem.objective == SQUARES:
        _rough_squares(problem, family.table, values, scan.values[1])
    else:
        stride = _LIKELIHOOD_STRIDE
        for line in range(lines):
            for point in range(0, points, stride):
                values[line * points + point] = loss(problem, family.grid[line, point])
    for line in range(lines):
        on_line = values[line * points : (line + 1) * points]
        scan.floors[line], scan.places[line] = _lowest(on_line, stride)


@summing
def _rough_squares(
    problem: Problem,
    table: NDArray[np.float32],
    products: NDArray[np.float32],
    squares: NDArray[np.float32],
) -> None:
    """The share of the squares left unexplained, on block means, with no exponential to compute."""
    prefer_wide_vectors()
    work, size = problem.work, problem.size
    for g in range(len(products)):
        products[g] = squares[g] = 0.0
    first, total = 0, 0.0
    for block in range(1, _BLOCKS + 1):
        share = block / _BLOCKS
        last = min(size, max(first + 1, int(size * share * math.sqrt(share) + 0.5)))
        if last == first:
            break
        time = seen = 0.0
        for i in range(np.uint64(first), np.uint64(last)):
            time += work[TIME, i]
            seen += work[SEEN, i]
        seen /= work[SEEN, size - 1]
        shapes = table[max(int(math.sqrt(time / (last - first)) * NODES - 0.5), 0)]
        weight, weighted = np.float32(last - first), np.float32(seen)
        for g in range(len(products)):
            products[g] += weighted * shapes[g]
            squares[g] += weight * shapes[g] * shapes[g]
        total += seen * seen / (last - first)
        first = last
    whole = np.float32(total)
    for g in range(len(products)):
        products[g] = np.float32(1.0) - products[g] * products[g] / (squares[g] * whole)


@compiled
def _lowest(values: NDArray[np.float32], stride: int) -> tuple[float, float]:
    """The least value and its place, refined by a parabola through its neighbours."""
    best, place = np.float32(np.inf), 0
    for point in range(0, len(values), stride):
        is_lower = values[point] < best
        best, place = values[point] if is_lower else best, point if is_lower else place
    if 0 < place < len(values) - stride:
        left, right = values[place - stride] - best, values[place + stride] - best
        if 0 < left + right < np.inf:
            shift = 0.5 * (left - right) / (left + right)
            return best - 0.25 * (left - right) * shift, place + stride * shift
    return float(best), float(place)


@compiled
def is_valley(floors: Floats, line: int) -> bool:
    before = floors[line - 1] if line > 0 else np.inf
    after = floors[line + 1] if line + 1 < len(floors) else np.inf
    return floors[line] < before and floors[line] <= after


@compiled
def start_at(grid: Floats, line: int, place: float, x: Floats) -> None:
    point = int(place)
    following = min(point + 1, grid.shape[1] - 1)
    for i in range(MOST_DIMENSIONS):
        low = grid[line, point, i]
        x[i] = low + (place - point) * (grid[line, following, i] - low)
