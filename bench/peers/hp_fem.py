"""NGSolve on meshes refined geometrically toward the corners.

Usage: hp_fem.py PROBLEM THREADS X Y [X Y]...
Prints the least time from the geometry to the values at the points, and those values.
"""

import json
import sys
from collections.abc import Callable
from contextlib import nullcontext

import ngsolve as ng
from hp import Points, Settings, graded_mesh, solved
from repeat import least_time


def lshape(points: Points, settings: Settings, shift: float = 0) -> list[float]:
    """-laplacian(u) - shift u = 1."""
    mesh = graded_mesh([(0, 0), (0, -1), (1, -1), (1, 1), (-1, 1), (-1, 0)], {0}, settings)
    space = ng.H1(mesh, order=settings.order, dirichlet="e.*")
    u, v = space.TnT()
    form = ng.grad(u) * ng.grad(v)
    field = ng.GridFunction(space)
    solved(field, (form - shift * u * v if shift else form) * ng.dx, v * ng.dx, settings)
    return [field(mesh(*point)) for point in points]


def helmholtz(points: Points, settings: Settings) -> list[float]:
    return lshape(points, settings, 25)


def channel(points: Points, settings: Settings) -> list[float]:
    """Taylor-Hood elements. A tiny pressure mass fixes the constant."""
    mesh = graded_mesh([(-2, 0), (-1, 0), (0, -3), (1, 0), (2, 0), (2, 2), (-2, 2)], {1, 3}, settings)
    space = ng.VectorH1(mesh, order=settings.order, dirichlet="e.*") * ng.H1(mesh, order=settings.order - 1)
    (u, p), (v, q) = space.TnT()
    form = ng.InnerProduct(ng.grad(u), ng.grad(v)) - ng.div(u) * q - ng.div(v) * p - 1e-10 * p * q
    field = ng.GridFunction(space)
    velocity, pressure = field.components
    velocity.Set((ng.y * (2 - ng.y), 0), definedon=mesh.Boundaries("e4|e6"))
    solved(field, form * ng.dx, None, settings)
    return [value for point in points for value in (*velocity(mesh(*point)), pressure(mesh(*point)))]


def cantilever(points: Points, settings: Settings) -> list[float]:
    mesh = graded_mesh([(0, 0), (1, 0), (1, 1), (0, 1)], {0, 3}, settings)
    space = ng.VectorH1(mesh, order=settings.order, dirichlet="e3")
    u, v = space.TnT()
    form = 2 * ng.InnerProduct(ng.Sym(ng.grad(u)), ng.Sym(ng.grad(v))) + 1.5 * ng.div(u) * ng.div(v)
    field = ng.GridFunction(space)
    solved(field, form * ng.dx, -v[1] * ng.dx, settings)
    return [value for point in points for value in field(mesh(*point))]


# From a local search by CPU time over all of Settings: orders 6 to 11, 7 to 15 levels, 0 to 4 mild ones, factors 0.17
# to 0.5, sizes 0.4 to 2, triangles or quadrilaterals, and fans of up to 8. Without fans, a wide element at the corner
# limits the rate in the order. UMFPACK, no condensation, full storage and one integral for each term were all slower.
PROBLEMS: dict[str, tuple[Callable[[Points, Settings], list[float]], Settings]] = {
    "lshape": (lshape, Settings(8, 9, 2, 0.32, 2, False, 4, 0.7, 1)),
    "channel": (channel, Settings(9, 9, 4, 0.36, 1, False, 6, 0.85, 1)),
    "cantilever": (cantilever, Settings(8, 8, 3, 0.35, 0.7, False, 6, 0.4, 1)),
    "helmholtz": (helmholtz, Settings(12, 28, 10, 0.5, 0.3, False, 8, 0.3, 3)),  # only for its reference values
}


def main() -> None:
    problem, settings = PROBLEMS[sys.argv[1]]
    threads = int(sys.argv[2])
    numbers = [float(word) for word in sys.argv[3:]]
    points = list(zip(numbers[::2], numbers[1::2], strict=True))
    ng.SetNumThreads(threads)
    with ng.TaskManager() if threads > 1 else nullcontext():
        seconds, values = least_time(lambda: problem(points, settings))
    print(json.dumps({"seconds": seconds, "values": values}))


if __name__ == "__main__":
    main()
