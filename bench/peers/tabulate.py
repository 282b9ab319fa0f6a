"""Writes the points and reference values of bench/problems, and the files of the problems that grow.

Usage: tabulate.py [PROBLEM]...
The values come from a fine NGSolve solve, and are written only if a solve on another mesh agrees with them.
"""

import cmath
import math
import random
import sys
from collections.abc import Callable

import ngsolve as ng
import numpy as np
from hp import Settings
from ordinary import FOLDER, SOLVERS, screened_poisson, values
from shapes import GROWING, ORDINARY, Point, Shape

AGREEMENT = 5e-10  # relative to the largest value; the difference is mostly the coarser solve's error

BASE = Settings(14, 26, 12, 0.45, 0.2, False, 8, 0.2, 2, split=True, bonus=6, taper=1, taper_size=1e-3, tolerance=1e-11)
QUADS = BASE._replace(mild_fan=1, split=False)
ROUGH = BASE._replace(order=11, levels=11, mild_levels=4, size=0.1, fan=7, spoke=1e-3, mild_fan=1, bonus=0, taper=2)
PLATE = QUADS._replace(levels=8, mild_levels=8, fan=6, spoke=0.008)
FINE = {
    "graded_material": BASE,
    "lens": QUADS._replace(order=15, size=0.15),
    "reaction_layers": QUADS._replace(order=15, levels=20, size=0.5, layer_levels=9),
    "convection": QUADS._replace(levels=12, size=0.08, fan=6, spoke=0.03, layer_levels=5, solver="umfpack"),
    "nine_holes": PLATE._replace(size=0.1, fine_size=0.04),
    "bracket": BASE._replace(order=13, levels=30, fan=6, fine_size=0.1),
    "brinkman": BASE._replace(order=14, size=0.15, levels=34, mild_levels=12, factor=0.52, taper=2),
    "navier_stokes": BASE._replace(levels=12, mild_levels=9, size=0.12, fine_size=0.04, fan=6),
    "polygon_100": ROUGH._replace(order=12, levels=15, mild_levels=7, spoke=0.01),
    "polygon_1000": ROUGH,
    "plate_20": PLATE._replace(size=0.04, fine_size=0.016),
    "plate_200": PLATE._replace(order=12, size=0.018, fine_size=0.0055),
}


def coarser(settings: Settings) -> Settings:
    """The mesh differs at the corners too, or both solves could share an error there."""
    lower = settings._replace(order=settings.order - 1, levels=settings.levels - 1)
    return lower._replace(size=1.1 * settings.size, spoke=0.9 * settings.spoke, factor=0.96 * settings.factor)


def sample(shape: Shape) -> list[Point]:
    """130 points anywhere, 42 from 0.001 to 0.03 off the edges and holes, and 28 as far from corners."""
    generator = random.Random(1)
    draw, edges, openings = generator.uniform, shape.edges(), shape.openings()
    xs, ys = zip(*shape.vertices, strict=True)

    def anywhere(_: int) -> complex:
        return complex(draw(min(xs), max(xs)), draw(min(ys), max(ys)))

    def by_boundary(k: int) -> complex:
        pieces, distance = len(edges) + len(shape.holes), 10 ** draw(-3, -1.5)
        piece = k * pieces // 42
        if piece < len(edges):
            a, b = edges[piece]
            return a + (b - a) * complex(draw(0, 1), distance / abs(b - a))
        x, y, radius = shape.holes[piece - len(edges)]
        return complex(x, y) + cmath.rect(radius + distance, draw(0, math.tau))

    def by_corner(k: int) -> complex:
        corner = k * len(edges) // 28
        distance = 1e-3 if corner != (k - 1) * len(edges) // 28 else 10 ** draw(-3, -1.5)
        a, b = edges[corner]
        return a + cmath.rect(distance, cmath.phase(b - a) + math.radians(openings[corner]) * draw(0.1, 0.9))

    def inside(place: Callable[[int], complex], k: int) -> Point:
        while True:
            z = place(k)
            point = round(z.real, 6), round(z.imag, 6)
            if shape.contains(complex(*point)):
                return point

    kinds = ((anywhere, 130), (by_boundary, 42), (by_corner, 28))
    return [inside(place, k) for place, count in kinds for k in range(count)]


def problem_text(shape: Shape) -> str:
    lines = ["# Written by bench/peers/tabulate.py.", "polygon " + " ".join(map(str, shape.vertices))]
    lines += [f"hole disc ({x}, {y}) radius {radius}" for x, y, radius in shape.holes]
    return "\n".join([*lines, "unknown u", "inside: -laplacian(u) + u = 1", "boundary: u = 0", ""])


def tabulate(name: str) -> bool:
    shape, solver = (GROWING[name], screened_poisson) if name in GROWING else (ORDINARY[name], SOLVERS[name])
    points = sample(shape)
    fine, other = (np.array(values(solver(shape, s), points)) for s in (FINE[name], coarser(FINE[name])))
    difference = abs(fine - other).max() / abs(fine).max()
    print(f"{name}: the two solves differ by {difference:.1e}", flush=True)
    if not difference <= AGREEMENT:
        return False
    table = np.hstack([points, fine.reshape(len(points), -1)])
    header = f"x, y, u. Written by bench/peers/tabulate.py; a coarser solve differs by {difference:.0e} of the largest."
    np.savetxt(FOLDER / f"{name}.csv", table, "%.13g", ",", header=header)
    if name in GROWING:
        (FOLDER / f"{name}.xgnn").write_text(problem_text(shape))
    return True


if __name__ == "__main__":
    ng.SetNumThreads(1)
    failed = [name for name in sys.argv[1:] or FINE if not tabulate(name)]
    sys.exit(f"not written: {', '.join(failed)}" if failed else 0)
