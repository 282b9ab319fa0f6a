"""The problems' reference values, and the error of an answer."""

import math
from collections.abc import Sequence
from typing import NamedTuple


class Problem(NamedTuple):
    name: str  # as bench/problems.c knows it
    values: dict[tuple[float, float], tuple[float, ...]]
    has_pressure: bool = False  # as the last entry, which counts from its value at the first point

    def coordinates(self) -> list[float]:
        return [coordinate for point in self.values for coordinate in point]

    def error(self, answer: Sequence[float]) -> float:
        """The largest absolute error of any entry at any point."""
        found = list(answer)
        if self.has_pressure:
            found[2::3] = [pressure - found[2] for pressure in found[2::3]]
        wanted = [entry for entries in self.values.values() for entry in entries]
        errors = [abs(a - b) for a, b in zip(found, wanted, strict=True)]
        return max(errors) if all(map(math.isfinite, errors)) else math.inf


# In bench/problems, where NAME.csv has the values for NAME.xgnn, by peers/tabulate.py.
ORDINARY = [
    *("graded_material", "lens", "reaction_layers", "convection", "nine_holes"),
    *("bracket", "brinkman", "navier_stokes"),
]
GROWING = ["polygon_100", "polygon_1000", "plate_20", "plate_200"]

# By rational approximation, to 1e-11.
LSHAPE = Problem(
    "lshape",
    {
        (0.5, 0.5): (0.13105296203056,),
        (0.1, 0.1): (0.09806646991816,),
        (0.01, 0.01): (0.02334596305367,),
        (-0.5, 0.5): (0.10236215765604,),
        (0.9, 0.9): (0.01550867058168,),
    },
)

# By rational approximation, to 1e-9.
CHANNEL = Problem(
    "channel",
    {
        (0, 1): (0.864890662, 0, 0),
        (0, 0): (0.334850023, 0, 0),
        (0, -0.5): (0.066146476, 0, 0),
        (0, -1): (-0.005251681, 0, 0),
        (-1.5, 0.5): (0.767516499, -0.030575876, 2.504262138),
        (-0.9, 0.1): (0.314337145, -0.155482676, 0.053245764),
    },
    has_pressure=True,
)

# The next two are by peers/hp_fem.py at order 12, with 28 levels of factor 1/2 and fans of edges at all corners.

# laplacian(u) + 25 u = -1 on the L-shape.
HELMHOLTZ = Problem(
    "helmholtz",
    {
        (0.5, 0.5): (0.07429025749,),
        (0.1, 0.1): (-0.11242084330,),
        (0.01, 0.01): (-0.02651180249,),
        (-0.5, 0.5): (-0.12283745011,),
        (0.9, 0.9): (0.02745003667,),
    },
)

CANTILEVER = Problem(
    "cantilever",
    {
        (0.5, 0.5): (0, -0.58929568931),
        (0.1, 0.9): (0.06483132234, -0.12010341288),
        (0.9, 0.1): (-0.27793559874, -1.01475168760),
        (1, 1): (0.36009895566, -1.09773424930),
    },
)

# Roots of the corners' characteristic equations. The point is only somewhere to evaluate the parameters.
EXPONENTS = {
    "4.1": Problem("learn_lshape", {(0.5, 0.5): (2 / 3,)}),
    "4.2": Problem("learn_sector", {(0, 0.5): (0.5822387401876315,)}),
    "4.3": Problem("learn_wedge", {(0, -1): (6.5681417020082513, 3.3794309307551855)}),
}


def regular_polygon(n: int) -> Problem:
    """-laplacian(u) = 1 in the regular n-gon inscribed in the unit circle, at the centre.

    The Schwarz-Christoffel map is f(w) = c sum a_k w^(nk + 1), with f' = c (1 - w^n)^(-2/n) and f(1) = 1. As
    u + |z|^2 / 4 is harmonic, u(0) is the mean of |f|^2 / 4 on the circle, c^2 sum a_k^2 / 4.
    """
    c = n * math.gamma(1 - 1 / n) / (math.gamma(1 / n) * math.gamma(1 - 2 / n))
    binomial, total = 1.0, 0.0
    for k in range(100_000):
        total += (binomial / (n * k + 1)) ** 2
        binomial *= (k + 2 / n) / (k + 1)
    return Problem(f"polygon:{n}", {(0, 0): (c * c * total / 4,)})
