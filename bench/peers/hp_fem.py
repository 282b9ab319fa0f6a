"""NGSolve on meshes refined geometrically toward the corners.

Usage: hp_fem.py PROBLEM THREADS X Y [X Y]...
Prints the least time from the geometry to the values at the points, and those values.
"""

import cmath
import json
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from typing import Any, NamedTuple

import ngsolve as ng
from netgen.geom2d import SplineGeometry

Points = Sequence[tuple[float, float]]


class Settings(NamedTuple):
    order: int
    levels: int  # of refinement toward the most singular corners
    mild_levels: int  # toward the other corners
    factor: float  # by which each level shrinks the elements
    size: float  # of the elements before refinement
    quads: bool
    fan: int  # the least number of elements about a singular corner
    spoke: float  # the length of the edges between them
    mild_fan: int
    condense: bool = True
    solver: str = "sparsecholesky"


def graded_mesh(vertices: Points, singular: set[int], settings: Settings) -> Any:
    """Edge k, from vertex k, is named ek. Spokes from each corner divide its opening into a fan of elements."""
    geometry = SplineGeometry()
    for k, vertex in enumerate(vertices):
        geometry.AppendPoint(*vertex, hpref=1 if k in singular else (settings.mild_levels + 0.5) / settings.levels)
    for k in range(len(vertices)):
        geometry.Append(["line", k, (k + 1) % len(vertices)], bc=f"e{k}")
    for k in range(len(vertices)):
        fan, spoke = (settings.fan, settings.spoke) if k in singular else (settings.mild_fan, 0.3)
        before, corner, after = (complex(*vertices[(k + step) % len(vertices)]) for step in (-1, 0, 1))
        first, opening = cmath.phase(after - corner), cmath.phase((before - corner) / (after - corner)) % cmath.tau
        for j in range(1, fan):
            end = corner + cmath.rect(spoke, first + opening * j / fan)
            geometry.Append(["line", k, geometry.AppendPoint(end.real, end.imag)], bc="spoke", rightdomain=1)
    mesh = ng.Mesh(geometry.GenerateMesh(maxh=settings.size, quad_dominated=settings.quads))
    mesh.RefineHP(settings.levels, settings.factor)
    return mesh


def solve(field: Any, form: Any, load: Any, settings: Settings) -> None:
    """Corrects a field that holds its Dirichlet data. Without a load, the data must have no bubbles."""
    space, condense = field.space, settings.condense
    halved = settings.solver == "sparsecholesky"  # UMFPACK needs both triangles
    a = ng.BilinearForm(form * ng.dx, symmetric=True, symmetric_storage=halved, condense=condense).Assemble()
    right = (ng.LinearForm(space) if load is None else ng.LinearForm(load * ng.dx)).Assemble().vec
    inverse = a.mat.Inverse(space.FreeDofs(condense), inverse=settings.solver)
    if condense:
        right.data += a.harmonic_extension_trans * right
    right.data -= a.mat * field.vec
    field.vec.data += inverse * right
    if condense:
        field.vec.data += a.harmonic_extension * field.vec
        field.vec.data += a.inner_solve * right


def lshape(points: Points, settings: Settings, shift: float = 0) -> list[float]:
    """-laplacian(u) - shift u = 1."""
    mesh = graded_mesh([(0, 0), (0, -1), (1, -1), (1, 1), (-1, 1), (-1, 0)], {0}, settings)
    space = ng.H1(mesh, order=settings.order, dirichlet="e.*")
    u, v = space.TnT()
    form = ng.grad(u) * ng.grad(v)
    field = ng.GridFunction(space)
    solve(field, form - shift * u * v if shift else form, v, settings)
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
    solve(field, form, None, settings)
    return [value for point in points for value in (*velocity(mesh(*point)), pressure(mesh(*point)))]


def cantilever(points: Points, settings: Settings) -> list[float]:
    mesh = graded_mesh([(0, 0), (1, 0), (1, 1), (0, 1)], {0, 3}, settings)
    space = ng.VectorH1(mesh, order=settings.order, dirichlet="e3")
    u, v = space.TnT()
    form = 2 * ng.InnerProduct(ng.Sym(ng.grad(u)), ng.Sym(ng.grad(v))) + 1.5 * ng.div(u) * ng.div(v)
    field = ng.GridFunction(space)
    solve(field, form, -v[1], settings)
    return [value for point in points for value in field(mesh(*point))]


# From a local search by CPU time over all of Settings: orders 6 to 11, 7 to 15 levels, 0 to 4 mild ones, factors 0.17
# to 0.5, sizes 0.4 to 2, triangles or quadrilaterals, and fans of up to 8. Without fans, a wide element at the corner
# limits the rate in the order. UMFPACK, no condensation, full storage and one integral for each term were all slower.
PROBLEMS: dict[str, tuple[Callable[[Points, Settings], list[float]], Settings]] = {
    "lshape": (lshape, Settings(8, 9, 2, 0.32, 2, False, 4, 0.7, 1)),
    "channel": (channel, Settings(9, 9, 4, 0.36, 1, False, 6, 0.85, 1)),
    "cantilever": (cantilever, Settings(8, 8, 3, 0.35, 0.7, False, 2, 0.4, 1)),
    "helmholtz": (helmholtz, Settings(12, 28, 10, 0.5, 0.3, False, 8, 0.3, 3)),  # only for its reference values
}
MOST_REPEATS, MOST_SECONDS = 20, 2


def main() -> None:
    problem, settings = PROBLEMS[sys.argv[1]]
    threads = int(sys.argv[2])
    numbers = [float(word) for word in sys.argv[3:]]
    points = list(zip(numbers[::2], numbers[1::2], strict=True))
    ng.SetNumThreads(threads)
    times: list[float] = []
    with ng.TaskManager() if threads > 1 else nullcontext():
        while len(times) < MOST_REPEATS and sum(times) < MOST_SECONDS:
            start = time.perf_counter()
            values = problem(points, settings)
            times.append(time.perf_counter() - start)
    print(json.dumps({"seconds": min(times), "values": values}))


if __name__ == "__main__":
    main()
