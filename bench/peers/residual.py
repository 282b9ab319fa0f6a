"""JAX on the loss, factor * sum (r^(4/3) (laplacian(u) + 1))^2, of a tanh network u, and its gradient in all weights.

Usage: residual.py WIDTH DEPTH FILE
The file is from bench/kernel.c. Prints the least time without compiling, and how far loss and gradient are from the
file's, relative to the largest entry of each array.
"""

import json
import os
import sys
import timeit
from collections.abc import Callable
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax.experimental.jet import jet

CORES = len(os.sched_getaffinity(0))
jax.config.update("jax_enable_x64", True)
jax.config.update("jax_num_cpu_devices", CORES)

Array = Any
Field = Callable[[Array, Array], Array]
Laplacian = Callable[[Field, Array, Array], Array]
POINTS = 49152


def by_hessian(u: Field, x: Array, y: Array) -> Array:
    return jnp.trace(jax.hessian(lambda point: u(point[0], point[1]))(jnp.stack([x, y])))


def by_tangents(u: Field, x: Array, y: Array) -> Array:
    def slope(f: Callable[[Array], Array]) -> Callable[[Array], Array]:
        return lambda t: jax.jvp(f, (t,), (1.0,))[1]

    return slope(slope(lambda t: u(t, y)))(x) + slope(slope(lambda t: u(x, t)))(y)


def by_jets(u: Field, x: Array, y: Array) -> Array:
    def second(direction: Array) -> Array:
        return jet(u, (x, y), ((direction[0], 0.0), (direction[1], 0.0)))[1][1]

    return jax.vmap(second)(jnp.eye(2)).sum()


def loss_and_gradient(laplacian: Laplacian, batch: int) -> Any:
    """Sums over batches of points, so that the intermediate arrays stay in the cache."""

    def loss(weights: list[Array], xs: Array, ys: Array) -> Array:
        along_x, along_y, bias, *layers, output, factor = weights

        def u(x: Array, y: Array) -> Array:
            h = jnp.tanh(along_x * x + along_y * y + bias)
            for matrix, shift in zip(layers[::2], layers[1::2], strict=True):
                h = jnp.tanh(matrix @ h + shift)
            return output @ h

        residuals = jnp.hypot(xs, ys) ** (4 / 3) * (jax.vmap(lambda x, y: laplacian(u, x, y))(xs, ys) + 1)
        return factor * jnp.sum(residuals**2)

    def total(weights: list[Array], xs: Array, ys: Array) -> Any:
        def add(sums: Any, points: tuple[Array, Array]) -> tuple[Any, None]:
            return jax.tree.map(jnp.add, sums, jax.value_and_grad(loss)(weights, *points)), None

        zero = (0.0, [jnp.zeros_like(array) for array in weights])
        return jax.lax.scan(add, zero, (xs.reshape(-1, batch), ys.reshape(-1, batch)))[0]

    return total


# Swept by CPU time: the three Laplacians above at batches of 64 and 512, where nested tangents won by a factor of 1.3
# to 2; then batches of 1 to 512 points, and two of XLA's flags. Its YNN library pays only for matrix products.
WIDE_VECTORS = "--xla_cpu_prefer_vector_width=512"
NO_LIBRARY = "--xla_cpu_experimental_ynn_fusion_type="
SETTINGS: dict[tuple[int, int], tuple[Laplacian, int, list[str]]] = {
    (160, 1): (by_tangents, 8, [WIDE_VECTORS, NO_LIBRARY]),
    (640, 1): (by_tangents, 8, [WIDE_VECTORS, NO_LIBRARY]),
    (64, 3): (by_tangents, 64, [WIDE_VECTORS]),
}


def on_all_cores(total: Any) -> Any:
    """Small batches leave XLA's own threads idle, so each core is a device with its share of the points."""
    if CORES == 1:
        return total
    points = jax.sharding.PartitionSpec("points")
    shared = jax.sharding.PartitionSpec()
    return jax.shard_map(
        lambda *arguments: jax.lax.psum(total(*arguments), "points"),
        mesh=jax.sharding.Mesh(jax.devices(), ("points",)),
        in_specs=(shared, points, points),
        out_specs=shared,
        check_vma=False,
    )


def main() -> None:
    width, depth = int(sys.argv[1]), int(sys.argv[2])
    laplacian, batch, flags = SETTINGS[width, depth]
    os.environ.setdefault("XLA_FLAGS", " ".join(flags))  # read when the first array is made
    shapes = [(width,)] * 3 + [(width, width), (width,)] * (depth - 1) + [(width,), ()]
    with open(sys.argv[3], "rb") as file:

        def read(shape: tuple[int, ...]) -> Array:
            return jnp.asarray(np.fromfile(file, count=int(np.prod(shape))).reshape(shape))

        xs, ys = read((POINTS,)), read((POINTS,))
        weights, theirs = [read(shape) for shape in shapes], [read(shape) for shape in shapes]
    compiled = jax.jit(on_all_cores(loss_and_gradient(laplacian, batch)))
    loss, gradient = compiled(weights, xs, ys)
    pairs = zip([loss, *gradient], [weights[-1] * theirs[-1], *theirs], strict=True)
    difference = np.max([np.max(np.abs(a - b)) / np.max(np.abs(a)) for a, b in pairs])
    seconds = min(timeit.repeat(lambda: jax.block_until_ready(compiled(weights, xs, ys)), number=1, repeat=4))
    print(json.dumps({"seconds": seconds, "difference": float(difference)}))


if __name__ == "__main__":
    main()
