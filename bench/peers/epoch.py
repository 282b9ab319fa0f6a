"""One epoch of the published method in jitted JAX, beside bench/epoch.c, on one core.

Usage: epoch.py EPOCH [WIDTH...]
EPOCH is the built benchmark. An epoch sums the Gram matrix, solves with it by Cholesky, takes the gradient of the
residual in the hidden values, and makes a step of Adam. The rules, norms and columns are those of the C side.
The corner modes never change, so only their number counts here, and their table is random.

The neurons' derivatives are written out, and blocks of the matrix that are zero are skipped. "rows" multiplies the rows
of the least-squares problem. "shared" also takes the weights out of the products by hand, as xgnn does by itself. Each
runs with two settings of XLA, of which the faster counts, and with a malloc that keeps its buffers.
"""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from arrays import KEEP_MEMORY, SETTINGS
from jax.scipy.linalg import cho_factor, cho_solve

jax.config.update("jax_enable_x64", True)

Array = Any
# A term is (field, order of the derivative, its factor for each neuron). A row is (the name of its scale, its terms).
Term = tuple[int, int, Array]
Row = tuple[str, list[Term]]


@dataclass(frozen=True)
class Example:
    fields: int
    modes: int
    order: int
    beta: float
    penalties: tuple[float, float]
    boxes: tuple[tuple[int, int, int, int], ...]
    outline: tuple[tuple[int, int], ...]
    corners: tuple[tuple[int, int], ...]


EXAMPLES = {
    "3.3": Example(
        1,
        20,
        96,
        2 / 3,
        (1e3, 1),
        ((0, -1, 1, 0), (0, 0, 1, 1), (-1, 0, 0, 1)),
        ((0, 0), (0, -1), (1, -1), (1, 1), (-1, 1), (-1, 0)),
        ((0, 0),),
    ),
    "3.5": Example(
        3,
        16,
        72,
        4 / 3,
        (2e4, 20),
        ((-2, 0, 0, 2), (0, 0, 2, 2), (-1, -3, 1, 0)),
        ((-2, 0), (-1, 0), (0, -3), (1, 0), (2, 0), (2, 2), (-2, 2)),
        ((-1, 0), (1, 0)),
    ),
}


def gauss(order: int) -> tuple[Array, Array]:
    nodes, weights = np.polynomial.legendre.leggauss(order)
    return (nodes + 1) / 2, weights / 2


def sample(example: Example) -> dict[str, Array]:
    """Points, scales and the table of [load, modes] for each row, inside and on the boundary."""
    nodes, weights = gauss(example.order)
    inside = np.concatenate(
        [
            np.stack(
                [
                    np.repeat(a + (c - a) * nodes, example.order),
                    np.tile(b + (d - b) * nodes, example.order),
                    (c - a) * (d - b) * np.outer(weights, weights).ravel(),
                ],
                axis=1,
            )
            for a, b, c, d in example.boxes
        ]
    )
    if example.fields > 1:
        inside = inside[(inside[:, 1] > 0) | (np.abs(inside[:, 0]) < 1 + inside[:, 1] / 3)]
    nodes, weights = gauss(128)
    starts = np.array(example.outline, dtype=float)
    sides = np.roll(starts, -1, axis=0) - starts
    lengths = np.hypot(*sides.T)
    edge = (starts[:, None] + nodes[:, None] * sides[:, None]).reshape(-1, 2)
    edge_roots = np.sqrt(np.outer(lengths, weights).ravel())

    def weight(points: Array) -> Array:
        return np.prod([np.hypot(*(points - corner).T) for corner in example.corners], axis=0) ** example.beta

    random = np.random.default_rng(0)
    inside_rows, edge_rows = (1, 2) if example.fields == 1 else (5, 4)
    return {
        "inside": inside[:, :2],
        "plain": np.sqrt(inside[:, 2]),
        "weighted": np.sqrt(inside[:, 2]) * weight(inside[:, :2]),
        "inside table": random.normal(size=(inside_rows, len(inside), 1 + example.modes)),
        "edge": edge,
        "tangent": np.repeat(sides / lengths[:, None], 128, axis=0),
        "values": np.sqrt(example.penalties[0]) * edge_roots,
        "slopes": np.sqrt(example.penalties[1]) * edge_roots * weight(edge),
        "edge table": random.normal(size=(edge_rows // 2, 2 * len(edge), 1 + example.modes)),
    }


def inside_rows(fields: int, a: Array, b: Array) -> list[Row]:
    if fields == 1:
        return [("weighted", [(0, 2, -(a * a + b * b))])]
    return [
        ("weighted", [(0, 2, -(a * a + b * b)), (2, 1, a)]),
        ("weighted", [(1, 2, -(a * a + b * b)), (2, 1, b)]),
        ("plain", [(0, 1, a), (1, 1, b)]),
        ("weighted", [(0, 2, a * a), (1, 2, a * b)]),
        ("weighted", [(0, 2, a * b), (1, 2, b * b)]),
    ]


def neurons(hidden: Array, data: dict[str, Array]) -> tuple[dict[tuple[str, int], Array], Array]:
    """The scaled derivatives of tanh inside, and the rows of one field on the boundary."""
    slopes, bias = hidden[:2], hidden[2]
    t = jnp.tanh(data["inside"] @ slopes + bias)
    derivatives = {1: 1 - t * t, 2: -2 * t * (1 - t * t)}
    features = {(name, m): data[name][:, None] * d for name in ("plain", "weighted") for m, d in derivatives.items()}
    t = jnp.tanh(data["edge"] @ slopes + bias)
    along = data["slopes"][:, None] * (1 - t * t) * (data["tangent"] @ slopes)
    return features, jnp.concatenate([data["values"][:, None] * t, along])


def gram_matrix(fields: int, shared: bool, hidden: Array, data: dict[str, Array]) -> Array:
    """Over [load, modes, the neurons of each field]. Block 0 is the table."""
    features, edge = neurons(hidden, data)
    blocks: dict[tuple[int, int], Array] = {}

    def add(i: int, j: int, block: Array) -> None:
        blocks[i, j] = blocks.get((i, j), 0) + block

    products = {(f, g): features[f].T @ features[g] for f in features for g in features if f <= g}
    for table, (name, terms) in zip(data["inside table"], inside_rows(fields, hidden[0], hidden[1]), strict=True):
        add(0, 0, table.T @ table)
        for j, n, right in terms:
            add(0, j + 1, table.T @ features[name, n] * right)
            for i, m, left in (term for term in terms if term[0] <= j):
                f, g = (name, m), (name, n)
                if shared:
                    add(i + 1, j + 1, left[:, None] * (products[f, g] if f <= g else products[g, f].T) * right)
                else:
                    add(i + 1, j + 1, (features[f] * left).T @ (features[g] * right))
    for j, table in enumerate(data["edge table"]):
        add(0, 0, table.T @ table)
        add(0, j + 1, table.T @ edge)
        add(j + 1, j + 1, edge.T @ edge)
    return jnp.block(
        [[blocks[i, j] if i <= j else blocks[j, i].T for j in range(fields + 1)] for i in range(fields + 1)]
    )


def half_square(fields: int, hidden: Array, fixed: Array, coefficients: Array, data: dict[str, Array]) -> Array:
    features, edge = neurons(hidden, data)
    total = sum(jnp.sum((table @ fixed + edge @ coefficients[j]) ** 2) for j, table in enumerate(data["edge table"]))
    for table, (name, terms) in zip(data["inside table"], inside_rows(fields, hidden[0], hidden[1]), strict=True):
        total += jnp.sum((table @ fixed + sum(features[name, m] @ (d * coefficients[j]) for j, m, d in terms)) ** 2)
    return total / 2


def epoch(example: Example, shared: bool, state: Array, data: dict[str, Array]) -> Array:
    hidden, mean, square = state
    gram = gram_matrix(example.fields, shared, hidden, data)
    matrix = gram[1:, 1:] + jnp.diag(1e-12 * jnp.diag(gram)[1:])
    c = cho_solve(cho_factor(matrix), gram[0, 1:])
    fixed = jnp.concatenate([-jnp.ones(1), c[: example.modes]])
    gradient = jax.grad(partial(half_square, example.fields))(
        hidden, fixed, c[example.modes :].reshape(example.fields, -1), data
    )
    mean, square = mean + 0.1 * (gradient - mean), square + 1e-3 * (gradient**2 - square)
    return jnp.stack([hidden - 1e-2 * mean / (jnp.sqrt(square) + 1e-8), mean, square])


def measure(name: str, width: int, shared: bool) -> float:
    data = {key: jnp.asarray(value) for key, value in sample(EXAMPLES[name]).items()}
    state = jnp.zeros((3, 3, width)).at[0].set(np.random.default_rng(1).normal(size=(3, width)))
    step: Callable[..., Array] = jax.jit(partial(epoch, EXAMPLES[name], shared))
    times = []
    for _ in range(5):
        start = time.process_time()
        state = jax.block_until_ready(step(state, data))
        times.append(time.process_time() - start)
    if not np.isfinite(state).all():
        sys.exit("JAX's epochs are not finite")
    return min(times[1:])


def run(*command: str, flags: str = "") -> float:
    environment = os.environ | KEEP_MEMORY | {"XLA_FLAGS": flags, "OPENBLAS_NUM_THREADS": "1"}
    return float(subprocess.check_output(command, env=environment))


def compare(program: str, widths: list[str]) -> None:
    os.sched_setaffinity(0, [max(os.sched_getaffinity(0))])
    print("| example | width | xgnn | JAX, rows | ratio | JAX, shared | ratio |\n" + "|---" * 7 + "|")
    for name in EXAMPLES:
        for width in widths:
            peers, own = [], []
            for kind in ("rows", "shared"):
                own.append(run(program, name, width))
                peers.append(min(run(sys.executable, __file__, kind, name, width, flags=f) for f in SETTINGS))
            cells = [f"{1e3 * peer:.0f} ms | {peer / min(own):.1f}" for peer in peers]
            print(f"| {name} | {width} | {1e3 * min(own):.0f} ms |", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    if sys.argv[1] in ("rows", "shared"):
        print(measure(sys.argv[2], int(sys.argv[3]), sys.argv[1] == "shared"))
    else:
        compare(sys.argv[1], sys.argv[2:] or ["40", "160", "640"])
