"""The programs of bench/ad_arrays.c in jitted JAX, and a table of both on one core.

Usage: arrays.py AD_ARRAYS [NAME...]
AD_ARRAYS is the built benchmark. The sides take turns, and JAX runs with each of two settings, of which the faster
counts. The exit status is 1 if the results differ.
"""

import math
import os
import subprocess
import sys
import time
from collections.abc import Callable
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

jax.config.update("jax_enable_x64", True)

Array = Any
Program = tuple[Callable[..., Array], tuple[Array, ...]]
POOL = 1 << 23
TURNS = 3
WIDE_VECTORS = "--xla_cpu_prefer_vector_width=512"
SETTINGS = [WIDE_VECTORS, WIDE_VECTORS + " --xla_cpu_experimental_ynn_fusion_type="]
# JAX allocates its buffers in each call. Unless malloc keeps them, it spends up to half of its time on page faults.
KEEP_MEMORY = {"MALLOC_MMAP_MAX_": "0", "MALLOC_TRIM_THRESHOLD_": str(1 << 34), "MALLOC_ARENA_MAX": "1"}


def numbers(first: int, count: int) -> Array:
    golden, half = np.uint64(0x9E3779B97F4A7C15), np.uint64(32)
    h = np.arange(first + 1, first + count + 1, dtype=np.uint64) * golden
    h = (h ^ h >> half) * golden
    return ((h ^ h >> half) >> np.uint64(11)) * 2.0**-52 - 1


def arrays(first: int, *shapes: tuple[int, ...]) -> list[Array]:
    result = []
    for shape in shapes:
        result.append(jnp.asarray(numbers(first, math.prod(shape)).reshape(shape)))
        first += math.prod(shape)
    return result


def least_squares() -> Program:
    def loss(c: Array, t: Array, y: Array) -> Array:
        fit = c[0]
        for k in range(1, len(c)):
            fit = fit * t + c[k]
        return 0.5 * jnp.sum((fit - y) ** 2)

    return jax.grad(loss), (*arrays(0, (16,)), *arrays(POOL // 2, (2000000,), (2000000,)))


def log_sum_exp() -> Program:
    return jax.grad(jax.nn.logsumexp), (*arrays(0, (4000000,)),)


def runge_kutta() -> Program:
    def total(x: Array, start: Array) -> Array:
        def rate(y: Array) -> Array:
            return x * jnp.concatenate([jnp.ones(1), y[:-1]])

        def step(y: Array, _: None) -> tuple[Array, None]:
            h = 2e-4
            k1 = rate(y)
            k2 = rate(y + h / 2 * k1)
            k3 = rate(y + h / 2 * k2)
            k4 = rate(y + h * k3)
            return y + h / 6 * (k1 + 2 * (k2 + k3) + k4), None

        return jax.lax.scan(jax.checkpoint(step), start, length=10000)[0].sum()

    return jax.grad(total), (*arrays(0, (1000,)), *arrays(POOL // 2, (1000,)))


def mixture() -> Program:
    def likelihood(model: list[Array], x: Array) -> Array:
        weights, means, logs, lower = model
        q = jax.vmap(jnp.diag)(jnp.exp(logs)) + jnp.tril(lower, -1)
        distances = jax.vmap(lambda mean, factor: jnp.sum(((x - mean) @ factor.T) ** 2, axis=1), out_axes=1)(means, q)
        terms = weights + logs.sum(axis=1) - 0.5 * distances
        return jax.nn.logsumexp(terms, axis=1).sum() - len(x) * jax.nn.logsumexp(weights)

    return jax.grad(likelihood), (arrays(0, (25,), (25, 16), (25, 16), (25, 16, 16)), *arrays(POOL // 2, (10000, 16)))


def k_means() -> Program:
    def cost(centres: Array, x: Array) -> Array:
        sizes = jnp.sum(x**2, axis=1)[:, None] + jnp.sum(centres**2, axis=1)
        return jnp.min(sizes - 2 * (x @ centres.T), axis=1).sum()

    return jax.grad(cost), (*arrays(0, (100, 32)), *arrays(POOL // 2, (30000, 32)))


def lstm() -> Program:
    def loss(model: list[Array], text: Array) -> Array:
        weights, bias = 0.1 * model[0], model[1]

        def step(state: tuple[Array, Array], rows: tuple[Array, Array]) -> tuple[tuple[Array, Array], Array]:
            forget, take, show, new = jnp.split(weights @ jnp.concatenate([rows[0], state[0]]) + bias, 4)
            c = jax.nn.sigmoid(forget) * state[1] + jax.nn.sigmoid(take) * jnp.tanh(new)
            h = jax.nn.sigmoid(show) * jnp.tanh(c)
            return (h, c), jnp.sum((h - rows[1]) ** 2)

        return jax.lax.scan(step, (jnp.zeros(64), jnp.zeros(64)), (text[:-1], text[1:]))[1].sum()

    return jax.grad(loss), (arrays(0, (256, 128), (256,)), *arrays(POOL // 2, (1001, 64)))


def bundle() -> Program:
    def error(x: Array, feature: Array) -> Array:
        rotation, centre, focal, origin, kappa, point, weight = x[:3], x[3:6], x[6], x[7:9], x[9:11], x[11:14], x[14]
        angle = jnp.sqrt(rotation @ rotation)
        axis, v = rotation / angle, point - centre
        turned = jnp.cos(angle) * v + jnp.sin(angle) * jnp.cross(axis, v) + axis @ v * (1 - jnp.cos(angle)) * axis
        flat = turned[:2] / (turned[2] + 5)
        r2 = flat @ flat
        return weight * (focal * (1 + r2 * (kappa[0] + r2 * kappa[1])) * flat + origin - feature)

    (points,) = arrays(0, (100000, 17))
    return jax.vmap(jax.jacrev(error)), (points[:, :15], points[:, 15:])


def bratu() -> Program:
    """With the five colours (i + 2 j) mod 5 and the pattern given by hand."""
    n = 300

    def residual(u: Array) -> Array:
        padded = jnp.pad(u, 1)
        return 4 * u - (padded[:-2, 1:-1] + padded[2:, 1:-1] + padded[1:-1, :-2] + padded[1:-1, 2:]) - 0.1 * jnp.exp(u)

    def entries(u: Array, seeds: Array, places: Array) -> Array:
        return jax.vmap(lambda seed: jax.jvp(residual, (u,), (seed,))[1])(seeds).ravel()[places]

    i, j = np.indices((n, n))
    seeds = np.array([(i + 2 * j) % 5 == colour for colour in range(5)], dtype=float)
    rows, columns = i[..., None] + [-1, 0, 0, 0, 1], j[..., None] + [0, -1, 0, 1, 0]
    inside = (rows >= 0) & (rows < n) & (columns >= 0) & (columns < n)
    places = ((rows + 2 * columns) % 5 * n * n + (i * n + j)[..., None])[inside]
    return entries, (*arrays(0, (n, n)), jnp.asarray(seeds), jnp.asarray(places))


PROGRAMS = {f.__name__: f for f in (least_squares, log_sum_exp, runge_kutta, mixture, k_means, lstm, bundle, bratu)}


def measure(name: str) -> None:
    """Prints what ad_arrays does, but for the memory."""
    function, arguments = PROGRAMS[name]()
    jitted = jax.jit(function)
    times: list[float] = []
    jax.block_until_ready(arguments)
    while sum(times[1:]) < 1:
        start = time.process_time()
        result = jax.block_until_ready(jitted(*arguments))
        times.append(time.process_time() - start)
    flat = np.concatenate([np.ravel(part) for part in jax.tree.leaves(result)])
    print(times[0], min(times[1:]), 0, flat @ numbers(0, len(flat)), np.abs(flat).sum())


def run(*command: str, flags: str = "") -> list[float]:
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"} | ({"XLA_FLAGS": flags} | KEEP_MEMORY if flags else {})
    return [float(word) for word in subprocess.check_output(command, env=environment).split()]


def compare(program: str, names: list[str]) -> bool:
    os.sched_setaffinity(0, [max(os.sched_getaffinity(0))])
    print("| program | later calls | JAX | ratio | first call | JAX | ratio | memory | difference |")
    print("|---" * 9 + "|")
    ratios, agreed = [], True
    for name in names:
        ours, theirs = [], []
        for flags in SETTINGS * TURNS:
            ours.append(run(program, name))
            theirs.append(run(sys.executable, __file__, "--jax", name, flags=flags))
        cells = [name]
        for column in (1, 0):
            own, other = (min(figures[column] for figures in side) for side in (ours, theirs))
            cells += [f"{1e3 * own:.1f} ms", f"{1e3 * other:.1f} ms", f"{own / other:.2f}"]
            ratios += [own / other] * column
        difference = abs(ours[0][3] - theirs[0][3]) / theirs[0][4]
        agreed &= difference < 1e-11
        print("|", " | ".join([*cells, f"{ours[0][2]:.0f} MB", f"{difference:.0e}"]), "|", flush=True)
    print(f"\nThe geometric mean of the ratios for later calls is {math.prod(ratios) ** (1 / len(ratios)):.2f}.")
    return agreed


if __name__ == "__main__":
    if sys.argv[1] == "--jax":
        measure(sys.argv[2])
    else:
        sys.exit(not compare(sys.argv[1], sys.argv[2:] or list(PROGRAMS)))
