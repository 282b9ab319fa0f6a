"""hp elements in NGSolve: their settings, meshes graded toward corners and layers, spaces, and linear solves."""

import cmath
import copy
import math
from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

import ngsolve as ng
import numpy as np
from netgen.geom2d import SplineGeometry

Points = Sequence[tuple[float, float]]


class Settings(NamedTuple):
    order: int
    levels: int  # of refinement toward the most singular corners
    mild_levels: int  # toward the other corners
    factor: float  # by which each level shrinks the elements
    size: float  # of the elements before refinement
    quads: bool
    fan: int  # the least number of elements about a singular corner of 270 degrees; others get their share
    spoke: float  # the length of the edges between them
    mild_fan: int
    condense: bool = True
    solver: str = "sparsecholesky"
    split: bool = False  # whether the refinement's quadrilaterals become two triangles each
    layer_levels: int = 0  # of refinement toward the edges with layers
    corner_size: float = math.inf  # of the elements at the most singular corners, before refinement
    fine_size: float = math.inf  # of the elements along holes and fine edges
    bonus: int = 0  # added to the order of quadrature where a coefficient varies
    taper: float = 0  # by which the order falls for each decade that an element is smaller than taper_size
    taper_size: float = 0.01
    tolerance: float = 1e-7  # of the last step of a nonlinear iteration


def graded_mesh(
    vertices: Points,
    singular: Collection[int],
    settings: Settings,
    holes: Sequence[tuple[float, float, float]] = (),
    layers: Collection[int] = (),
    fine: Collection[int] = (),
) -> Any:
    """Edge k, from vertex k, is named ek. Spokes from each corner divide its opening into a fan of elements."""
    geometry = SplineGeometry()
    for k, vertex in enumerate(vertices):
        if k in singular:
            geometry.AppendPoint(*vertex, hpref=1, maxh=settings.corner_size)
        else:
            geometry.AppendPoint(*vertex, hpref=(settings.mild_levels + 0.5) / settings.levels)
    for k in range(len(vertices)):
        depth = (settings.layer_levels + 0.5) / settings.levels if k in layers else 0
        size = settings.fine_size if k in fine else math.inf
        geometry.Append(["line", k, (k + 1) % len(vertices)], bc=f"e{k}", hpref=depth, maxh=size)
    for k in range(len(vertices)):
        before, corner, after = (complex(*vertices[(k + step) % len(vertices)]) for step in (-1, 0, 1))
        first, opening = cmath.phase(after - corner), cmath.phase((before - corner) / (after - corner)) % cmath.tau
        share = round(settings.fan * opening / (1.5 * math.pi))
        fan, spoke = (share, settings.spoke) if k in singular else (settings.mild_fan, 0.3)
        for j in range(1, fan):
            end = corner + cmath.rect(spoke, first + opening * j / fan)
            geometry.Append(["line", k, geometry.AppendPoint(end.real, end.imag)], bc="spoke", rightdomain=1)
    for x, y, radius in holes:
        geometry.AddCircle((x, y), radius, leftdomain=0, rightdomain=1, bc="hole", maxh=settings.fine_size)
    mesh = ng.Mesh(geometry.GenerateMesh(maxh=settings.size, quad_dominated=settings.quads, curvaturesafety=0.5))
    mesh.RefineHP(settings.levels, settings.factor)
    if settings.split:
        # A refined mesh cannot be curved once it is split, but a deep copy forgets the refinement.
        halved = copy.deepcopy(mesh.ngmesh) if holes else mesh.ngmesh
        halved.Split2Tets()
        halved.SetGeometry(geometry)
        mesh = ng.Mesh(halved)
    if holes:
        mesh.Curve(settings.order)
    return mesh


def tapered_space(mesh: Any, settings: Settings, dirichlet: str = "", lower: int = 0) -> Any:
    """The order falls with the diameter in the small elements at corners. An edge has its neighbours' higher order."""
    space = ng.H1(mesh, order=settings.order - lower, dirichlet=dirichlet)
    if not settings.taper:
        return space
    nodes = mesh.ngmesh.Elements2D().NumPy()["nodes"][:, :3] - 1
    diameters = np.ptp(mesh.ngmesh.Coordinates()[nodes], axis=1).max(axis=1)
    drops = settings.taper * np.log10(settings.taper_size / diameters).clip(0)
    orders = (settings.order - drops).round().clip(3).astype(int) - lower
    for k in orders.argsort().tolist():
        for node in (ng.NodeId(ng.ELEMENT, k), *mesh[ng.ElementId(ng.VOL, k)].edges):
            space.SetOrder(node, orders[k])
    space.UpdateDofTables()
    return space


class Inverse:
    """A form's matrix, factorised. The form must be symmetric, unless the solver is UMFPACK."""

    def __init__(self, space: Any, form: Any, settings: Settings) -> None:
        halved, self.condense = settings.solver == "sparsecholesky", settings.condense
        self.form = ng.BilinearForm(space, symmetric=halved, symmetric_storage=halved, condense=self.condense)
        self.form += form.Compile()
        self.form.Assemble()
        self.factors = self.form.mat.Inverse(space.FreeDofs(self.condense), inverse=settings.solver)

    def solve(self, vector: Any, load: Any) -> None:
        """The vector holds the Dirichlet data and is zero elsewhere. The load is overwritten."""
        if self.condense:
            load.data += self.form.harmonic_extension_trans * load
        load.data -= self.form.mat * vector
        vector.data += self.factors * load
        if self.condense:
            vector.data += self.form.harmonic_extension * vector
            vector.data += self.form.inner_solve * load


def solved(field: Any, form: Any, load: Any, settings: Settings) -> Any:
    """Completes a field that holds its Dirichlet data. The load may be None."""
    right = ng.LinearForm(field.space)
    if load is not None:
        right += load.Compile()
    Inverse(field.space, form, settings).solve(field.vec, right.Assemble().vec)
    return field
