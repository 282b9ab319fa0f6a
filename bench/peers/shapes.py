"""The domains of the problems in bench/problems."""

import cmath
import math
import random
from typing import NamedTuple

Point = tuple[float, float]
Disc = tuple[float, float, float]  # the centre and the radius


class Shape(NamedTuple):
    vertices: list[Point]  # anticlockwise
    holes: tuple[Disc, ...] = ()

    def edges(self) -> list[tuple[complex, complex]]:
        corners = [complex(*vertex) for vertex in self.vertices]
        return list(zip(corners, corners[1:] + corners[:1], strict=True))

    def openings(self) -> list[float]:
        """The inner angle at each vertex, in degrees."""
        edges = self.edges()
        return [math.degrees(cmath.phase((edges[k - 1][0] - a) / (b - a))) % 360 for k, (a, b) in enumerate(edges)]

    def contains(self, z: complex) -> bool:
        turn = sum(cmath.phase((b - z) / (a - z)) for a, b in self.edges())
        return turn > math.pi and all(abs(z - complex(x, y)) > radius for x, y, radius in self.holes)


SQUARE = Shape([(0, 0), (1, 0), (1, 1), (0, 1)])
LSHAPE = Shape([(0, 0), (0, -1), (1, -1), (1, 1), (-1, 1), (-1, 0)])
NINE_HOLES = (
    *((0.20, 0.20, 0.06), (0.22, 0.49, 0.08), (0.24, 0.78, 0.06)),
    *((0.50, 0.20, 0.07), (0.52, 0.49, 0.09), (0.54, 0.78, 0.07)),
    *((0.80, 0.20, 0.08), (0.82, 0.49, 0.06), (0.84, 0.78, 0.08)),
)
ORDINARY = {
    "graded_material": LSHAPE,
    "lens": Shape([(0, 0), (0.8, 0), (1, 0.45), (1.3, 0), (2, 0), (2, 1.2), (0, 1.2)]),
    "reaction_layers": LSHAPE,
    "convection": SQUARE,
    "nine_holes": SQUARE._replace(holes=NINE_HOLES),
    "bracket": Shape([(0, 0), (1, 0), (1, 1.2), (2.5, 1.2), (2.5, 2), (0, 2)], ((0.5, 1.45, 0.25),)),
    "brinkman": Shape([(0, 0.5), (1, 0.5), (1, 0), (3, 0), (3, 1), (0, 1)]),
    "navier_stokes": SQUARE,
}


def rough_polygon(count: int) -> Shape:
    """Star-shaped about the origin. Vertices leave a wavy circle by about their spacing, at angles of 60° to 300°."""
    draw, step = random.Random(count).uniform, math.tau / count

    def vertex(k: int) -> Point:
        angle = step * (k + draw(-0.25, 0.25))
        radius = 1 + 0.12 * math.sin(3 * angle) + 0.06 * math.cos(5 * angle + 1)
        z = cmath.rect(radius * (1 + step * draw(-1, 1)), angle)
        return round(z.real, 6), round(z.imag, 6)

    shape = Shape([vertex(k) for k in range(count)])
    while spikes := [k for k, opening in enumerate(shape.openings()) if not 60 <= opening <= 300]:
        for k in spikes:
            shape.vertices[k] = vertex(k)
    return shape


def plate(count: int) -> Shape:
    """The unit square, a fifth of it holes. Each is half its radius or more from the edges and the earlier holes."""
    draw, typical = random.Random(count).uniform, math.sqrt(0.2 / (math.pi * count))
    holes: list[Disc] = []
    while len(holes) < count:
        radius = round(typical * draw(0.7, 1.3), 6)
        x, y = (round(draw(1.5 * radius, 1 - 1.5 * radius), 6) for _ in range(2))
        if all(math.hypot(x - a, y - b) > 1.5 * radius + r for a, b, r in holes):
            holes.append((x, y, radius))
    return SQUARE._replace(holes=tuple(holes))


GROWING = {
    "polygon_100": rough_polygon(100),
    "polygon_1000": rough_polygon(1000),
    "plate_20": plate(20),
    "plate_200": plate(200),
}
