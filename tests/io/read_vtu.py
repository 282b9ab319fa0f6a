"""Reads the command's VTU files with meshio. Exits with 77, which means skipped, if that is missing."""

import subprocess
import sys
import tempfile
from pathlib import Path

try:
    import meshio
    import numpy as np
except ImportError:
    sys.exit(77)

AWKWARD = "x<2 # &\"'"


def solve(text: str, fields: list[str]) -> meshio.Mesh:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "grid.vtu"
        options = [word for field in fields for word in ("--field", field)]
        command = [sys.argv[1], "solve", "-", "--quiet", "--count", "0", "--vtu", str(path), *options]
        subprocess.run(command, input=text.encode(), stdout=subprocess.DEVNULL, check=True)
        return meshio.read(path)


def grid_of(domain: str, fields: list[str]) -> meshio.Mesh:
    """The grid of a problem whose solution is 1 + 2 x."""
    grid = solve(f"{domain}; unknown u; inside: laplacian(u) = 0; boundary: u = 1 + 2*x", fields)
    np.testing.assert_allclose(grid.point_data["u"], 1 + 2 * grid.points[:, 0], atol=1e-7)
    return grid


def signed_areas(grid: meshio.Mesh) -> np.ndarray:
    areas = []
    for block in grid.cells:
        corners = grid.points[block.data] - grid.points[block.data[:, :1]]
        x, y = corners[..., 0], corners[..., 1]
        areas.append((x * np.roll(y, -1, axis=1) - y * np.roll(x, -1, axis=1)).sum(axis=1) / 2)
    return np.concatenate(areas)


def check_lshape(option: str) -> None:
    grid = grid_of(
        option + "polygon (0,0) (0,-1) (1,-1) (1,1) (-1,1) (-1,0)", ["u", "(y, x)", "grad((y, 3*x))", AWKWARD]
    )
    areas = signed_areas(grid)
    assert areas.min() > 0
    np.testing.assert_allclose(areas.sum(), 3, rtol=1e-5)
    radii = np.hypot(grid.points[:, 0], grid.points[:, 1])
    assert all(((radii > 0.1 * r) & (radii <= r)).sum() > 20 for r in 10.0 ** -np.arange(6))
    np.testing.assert_allclose(grid.point_data["(y, x)"], grid.points[:, [1, 0, 2]], atol=1e-15)
    np.testing.assert_array_equal(grid.point_data["grad((y, 3*x))"][0], [0, 1, 0, 3, 0, 0, 0, 0, 0])
    assert (grid.point_data[AWKWARD] == 1).all()


def check_other_domains(option: str) -> None:
    areas = signed_areas(grid_of(option + "disc (0,0) radius 2; hole polygon (0,0) (1,0) (0,1)", ["u"]))
    assert areas.min() > 0
    np.testing.assert_allclose(areas.sum(), 4 * np.pi - 0.5, rtol=1e-4)
    line = grid_of(option + "interval -1 to 2", ["u"])
    np.testing.assert_allclose(np.ptp(line.points[line.cells_dict["line"], 0], axis=1).sum(), 3)
    box = grid_of(option + "box (0,0,0) to (1,2,3)", ["u"])
    corners = box.points[box.cells_dict["hexahedron"]]
    np.testing.assert_allclose(np.linalg.det(corners[:, [1, 3, 4]] - corners[:, :1]).sum(), 6)


def check_layer() -> None:
    """The grid has points all through a layer of width 1e-4."""
    text = "box (0,0) to (1,1); unknown u; inside: 1e-8*laplacian(u) = u; boundary: u = exp(-1e4*x); tolerance 1e-5"
    grid = solve(text, ["u"])
    np.testing.assert_allclose(grid.point_data["u"], np.exp(-1e4 * grid.points[:, 0]), atol=1e-4)
    assert np.histogram(grid.point_data["u"], 3, (0.01, 0.99))[0].min() > 0


for option in ("", "manual_enrichment; "):
    check_lshape(option)
    check_other_domains(option)
check_layer()
