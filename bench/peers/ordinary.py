"""NGSolve on the problems of bench/problems.

Usage: ordinary.py [PROBLEM]...
Prints the least time from the geometry to the end of the solve, on one thread, and the error at the stored points.
"""

import json
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import ngsolve as ng
import numpy as np
from hp import Inverse, Points, Settings, graded_mesh, solved, tapered_space
from ngsolve import dx, grad, x, y
from repeat import least_time
from shapes import ORDINARY, Shape

Solver = Callable[[Shape, Settings], Any]
FOLDER = Path(__file__).resolve().parents[1] / "problems"


def scalar_field(mesh: Any, settings: Settings, dirichlet: str) -> tuple[Any, Any, Any]:
    """A field, and its trial and test functions."""
    space = tapered_space(mesh, settings, dirichlet)
    return ng.GridFunction(space), space.TrialFunction(), space.TestFunction()


def graded_material(shape: Shape, settings: Settings) -> Any:
    mesh = graded_mesh(shape.vertices, {0}, settings)
    field, u, v = scalar_field(mesh, settings, "e[01345]")
    rule, conductivity = dx(bonus_intorder=settings.bonus), 1.4 - 0.4 * ng.cos(4 * x + 2 * y)
    return solved(field, conductivity * (grad(u) * grad(v)) * rule, ng.exp(x * y) * v * rule, settings)


def lens(shape: Shape, settings: Settings) -> Any:
    mesh = graded_mesh(shape.vertices, {2}, settings)
    field, u, v = scalar_field(mesh, settings, "e.*")
    index = 100 + 50 * ng.exp(-4 * ((x - 0.6) * (x - 0.6) + (y - 0.8) * (y - 0.8)))
    form = (grad(u) * grad(v) - index * u * v) * dx(bonus_intorder=settings.bonus)
    return solved(field, form, 100 * (1 + x) * v * dx, settings)


def reaction_layers(shape: Shape, settings: Settings) -> Any:
    mesh = graded_mesh(shape.vertices, {0}, settings, layers=range(6))
    field, u, v = scalar_field(mesh, settings, "e.*")
    form = (1e-5 * (grad(u) * grad(v)) + (1 + x * x) * u * v) * dx(bonus_intorder=settings.bonus)
    return solved(field, form, (2 + y) * v * dx, settings)


def convection(shape: Shape, settings: Settings) -> Any:
    mesh = graded_mesh(shape.vertices, {0}, settings, layers={1, 2})
    field, u, v = scalar_field(mesh, settings, "e.*")
    form = 0.01 * (grad(u) * grad(v)) + ng.CF((1 + 0.5 * y, 0.5 - 0.3 * x)) * grad(u) * v
    return solved(field, form * dx(bonus_intorder=settings.bonus), v * dx, settings)


def nine_holes(shape: Shape, settings: Settings) -> Any:
    mesh = graded_mesh(shape.vertices, (), settings, shape.holes)
    field, u, v = scalar_field(mesh, settings, "e[13]")
    field.Set(1, definedon=mesh.Boundaries("e1"))
    rule = dx(bonus_intorder=settings.bonus)
    return solved(field, (grad(u) * grad(v) + u * v) * rule, 0.5 * v * rule, settings)


def screened_poisson(shape: Shape, settings: Settings) -> Any:
    wide = {k for k, opening in enumerate(shape.openings()) if opening > 80}
    mesh = graded_mesh(shape.vertices, wide, settings, shape.holes)
    field, u, v = scalar_field(mesh, settings, "e.*|hole")
    rule = dx(bonus_intorder=settings.bonus)
    return solved(field, (grad(u) * grad(v) + u * v) * rule, v * rule, settings)


# The systems have a scalar space for each component: with VectorH1, assembly multiplies blocks of zeros.


def bracket(shape: Shape, settings: Settings) -> Any:
    mesh = graded_mesh(shape.vertices, {0, 1, 2}, settings, shape.holes)
    part = tapered_space(mesh, settings, "e0")
    field = ng.GridFunction(part * part)
    (a, b), (c, d) = ([grad(f) for f in functions] for functions in field.space.TnT())
    energy = 3.5 * (a[0] * c[0] + b[1] * d[1]) + 1.5 * (a[0] * d[1] + b[1] * c[0]) + (a[1] + b[0]) * (c[1] + d[0])
    form = (1 + 0.2 * x) * energy * dx(bonus_intorder=settings.bonus)
    return solved(field, form, -field.space.TestFunction()[1] * ng.ds("e3"), settings)


def flow_field(mesh: Any, settings: Settings, dirichlet: str, edge: str, speed: Any) -> Any:
    """Taylor-Hood elements, with a speed along x on one edge."""
    part = tapered_space(mesh, settings, dirichlet)
    field = ng.GridFunction(ng.FESpace([part, part, tapered_space(mesh, settings, lower=1)]))
    field.components[0].Set(speed, definedon=mesh.Boundaries(edge))
    return field


def stokes(space: Any, viscosity: float, penalty: float) -> Any:
    """A tiny pressure mass lets the factorisation do without pivoting."""
    (u, v, p), (a, b, q) = space.TnT()
    coupling = (grad(u)[0] + grad(v)[1]) * q + (grad(a)[0] + grad(b)[1]) * p
    return viscosity * (grad(u) * grad(a) + grad(v) * grad(b)) - coupling - penalty * p * q


def brinkman(shape: Shape, settings: Settings) -> Any:
    mesh = graded_mesh(shape.vertices, {1, 3, 4}, settings)
    field = flow_field(mesh, settings, "e[01245]", "e5", 16 * (y - 0.5) * (1 - y))
    (u, v, _), (a, b, _) = field.space.TnT()
    return solved(field, (stokes(field.space, 1, 1e-13) + 25 * (u * a + v * b)) * dx, None, settings)


def navier_stokes(shape: Shape, settings: Settings) -> Any:
    """Anderson's acceleration of Stokes solves, so that one symmetric factorisation serves all steps."""
    mesh = graded_mesh(shape.vertices, {2, 3}, settings, fine={2})
    field = flow_field(mesh, settings, "e.*", "e2", 16 * x * x * (1 - x) * (1 - x))
    inverse = Inverse(field.space, stokes(field.space, 0.01, 1e-10) * dx, settings)
    (u, v, _), (a, b, _) = field.space.TnT()
    wind = ng.CF((u, v))
    inertia = ng.BilinearForm(field.space, nonassemble=True)
    inertia += (-(wind * grad(u)) * a - (wind * grad(v)) * b).Compile() * dx(bonus_intorder=settings.bonus)
    load, state = field.vec.CreateVector(), field.vec.FV().NumPy()
    lid, velocities = state.copy(), 2 * field.components[0].space.ndof
    most = 80
    images, changes, gram = np.empty((most, state.size)), np.empty((most, velocities)), np.empty((most, most))
    state[:] = 0
    for step in range(most):
        before = state[:velocities].copy()
        inertia.Apply(field.vec, load)
        state[:] = lid
        inverse.solve(field.vec, load)
        images[step], changes[step] = state, state[:velocities] - before
        if abs(changes[step]).max() < settings.tolerance:
            return field
        kept = slice(max(0, step - 20), step + 1)
        gram[step, kept] = gram[kept, step] = changes[kept] @ changes[step]
        scale = gram.diagonal()[kept] ** -0.5
        weights = scale * np.linalg.solve(gram[kept, kept] * np.outer(scale, scale), scale)
        state[:] = weights / weights.sum() @ images[kept]
    raise ArithmeticError("the iteration does not converge")


def values(field: Any, points: Points) -> list[float]:
    """Of the first unknown, whose entries for one point lie together."""
    first = ng.CF(field.components[:2]) if field.components else field
    return [float(value) for value in first(field.space.mesh(*np.array(points).T.copy())).flat]


def error(name: str, field: Any) -> float:
    """The largest of any entry at any stored point, relative to the largest stored value."""
    table = np.loadtxt(FOLDER / f"{name}.csv", delimiter=",")
    wanted = table[:, 2:].ravel()
    return float(abs(values(field, table[:, :2]) - wanted).max() / abs(wanted).max())


SOLVERS: dict[str, Solver] = {
    solver.__name__: solver
    for solver in (graded_material, lens, reaction_layers, convection, nine_holes, bracket, brinkman, navier_stokes)
}

# The cheapest found that reach 1e-8 at the stored points, mostly by tune.py. Each is slower without condensation, and
# with UMFPACK where Cholesky applies.
TUNED = {
    "graded_material": Settings(11, 13, 3, 0.37, 0.35, False, 5, 0.27, 1, split=True, taper=3.6, taper_size=0.021),
    "lens": Settings(11, 12, 4, 0.28, 0.25, False, 5, 0.18, 1, taper=2.3, taper_size=0.03),
    "reaction_layers": Settings(12, 15, 7, 0.34, 1.5, False, 5, 0.33, 1, split=True, layer_levels=4, taper=2.2),
    "convection": Settings(13, 2, 4, 0.3, 0.55, False, 1, 0.33, 1, split=True, layer_levels=2)._replace(
        solver="umfpack", corner_size=0.04, taper=2.5, taper_size=0.0066
    ),
    "nine_holes": Settings(10, 1, 0, 0.34, 0.14, False, 1, 0.4, 1, fine_size=0.053),
    "bracket": Settings(10, 14, 5, 0.35, 0.42, False, 6, 0.23, 2, split=True, fine_size=0.12, taper=2.5),
    "brinkman": Settings(12, 18, 3, 0.44, 0.33, False, 7, 0.2, 1, split=True, taper=2.7, taper_size=0.015),
    "navier_stokes": Settings(10, 2, 2, 0.43, 0.25, False, 1, 0.33, 2, split=True, corner_size=0.035, fine_size=0.11),
}


def main() -> None:
    ng.SetNumThreads(1)
    for name in sys.argv[1:] or TUNED:
        seconds, field = least_time(partial(SOLVERS[name], ORDINARY[name], TUNED[name]))
        print(json.dumps({"name": name, "seconds": seconds, "error": error(name, field), "unknowns": field.space.ndof}))


if __name__ == "__main__":
    main()
