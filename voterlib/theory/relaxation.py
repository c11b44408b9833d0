"""How a disturbance across a link spreads through the rest of a graph.

Let L be the graph's Laplacian. Under the link rule with Poisson clocks, the mean opinions relax as
exp(-t L/2). Let b be the vector that is 1 at one end of a link, -1 at the other, and 0 elsewhere.
All that the prediction needs is the rate of each mode of L/2, and the share of b that lies in it.

Those come from Fourier modes on a ring or an extended ring, from a dense solve on any other small
graph, and from Lanczos steps on a large one. The dense solve samples up to 256 links, and the
Lanczos steps up to 128. Links are sampled at fixed steps and random vectors have a fixed seed, so
an input always gives the same number. `prediction` doubles the steps until its answer settles.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, sparse
from scipy.sparse.linalg import cg

from voterlib.arrays import Floats
from voterlib.inputs.graphs import Circulant, Graph

DENSE = 1200  # the most nodes for a dense solve
WORK = 1.2e10  # products in all Lanczos steps, which bounds their number
NULL = 1e-12  # a rate below this share of the highest is that of the uniform state, which is zero


@dataclass(frozen=True)
class Spectrum:
    """The modes of L/2 as seen from a sample of links, with two ways to average over the sample.

    A link's load is its part in the mean resistance between two nodes, and goes as |L^-1 b|^2.
    """

    rates: Floats  # with a row for each sampled link, and a column for each mode
    shares: Floats  # of b in each mode, in the same shape
    by_count: Floats  # the weights of the sampled links with which all the graph's count alike
    by_load: Floats  # the weights with which each of the graph's links counts by its load
    resistance: float  # the mean between two nodes, if every link is a unit resistor
    exact: bool = True  # whether the modes are exact; the links may still be a sample

    def response(self, z: Floats, weights: Floats) -> Floats:
        """The Laplace transform at `z` of phi(t) = b' exp(-t L'/2) b / 2, averaged over the links.

        L' lacks the link. That is a change of rank one: it turns the transform G into G / (1 - G).
        """
        responses = []
        for rates, shares in zip(self.rates, self.shares, strict=True):
            poles = 1 / (z[:, None] + rates)
            # 1 - G(z) is the sum of 1 - G(0) and G(0) - G(z), which avoids a cancellation.
            at_zero = 1 - np.sum(shares / rates)
            if at_zero <= 1e-9:  # the link is a bridge, for which it is exactly zero
                at_zero = 0.0
            responses.append(poles @ shares / (at_zero + z * (poles @ (shares / rates))))
        return np.average(responses, axis=0, weights=weights)


def spectra(graph: Graph) -> Iterator[Spectrum]:
    """The graph's spectrum; or, where that is out of reach, ever better approximations."""
    n = graph.n_nodes
    if graph.is_complete:  # all links are alike, and so are all modes
        one = np.ones(1)
        yield Spectrum(np.array([[n / 2]]), np.ones((1, 1)), one, one, resistance=2 / n)
    elif isinstance(graph, Circulant) or (graph.degrees == 2).all():
        yield _by_waves(n, degree=2 * graph.n_links // n)
    elif n <= DENSE:
        yield _by_modes(graph)
    else:
        yield from _by_lanczos(graph)


def half_laplacian(graph: Graph) -> Any:
    """L/2, as a sparse matrix."""
    return (sparse.diags_array(graph.degrees.astype(float)) - graph.adjacency()).tocsr() / 2


def _by_waves(n: int, degree: int) -> Spectrum:
    """The spectrum of a ring on which each node is linked to the `degree` nearest ones."""
    waves = np.arange(1, n // 2 + 1)
    multiplicity = np.where(2 * waves == n, 1, 2)  # a wave and its mirror image are alike

    def rates_from(length: int) -> Floats:
        """What the links between nodes this far apart add to the rate of each wave."""
        return 2 * np.sin(np.pi * waves * length / n) ** 2

    rates = rates_from(1)
    for length in range(2, degree // 2 + 1):
        rates += rates_from(length)
    # Links of one length are alike, so the sample is one of lengths.
    places, by_count = _systematic_sample(np.ones(degree // 2), 16)
    shares = np.array([rates_from(length) * multiplicity / n for length in places + 1])
    by_load = by_count * (shares @ rates**-2)
    resistance = float(np.sum(multiplicity / rates)) / (n - 1)
    return Spectrum(np.broadcast_to(rates, shares.shape), shares, by_count, by_load, resistance)


def _by_modes(graph: Graph) -> Spectrum:
    """The spectrum from a dense eigendecomposition."""
    rates, modes = linalg.eigh(half_laplacian(graph).toarray(), driver="evd")
    rates, modes = rates[1:], modes[:, 1:]  # without the uniform state
    inverse_squared = (modes / rates**2) @ modes.T
    x, y = graph.edges.T
    load = inverse_squared[x, x] + inverse_squared[y, y] - 2 * inverse_squared[x, y]
    links, by_count, by_load = _sample_links(graph, load, 256)
    shares = (modes[links[:, 0]] - modes[links[:, 1]]) ** 2 / 2
    resistance = np.mean(1 / rates)
    return Spectrum(np.broadcast_to(rates, shares.shape), shares, by_count, by_load, resistance)


def _by_lanczos(graph: Graph) -> Iterator[Spectrum]:
    """Approximate spectra, after 16, 32, 64 and more Lanczos steps from each sampled link."""
    matrix = half_laplacian(graph)
    load, resistance, solved = _from_random_currents(graph, matrix)
    # An unsolved resistance is only a lower bound, which will do where it is too large to matter.
    if not solved and resistance < 100 * graph.n_nodes / graph.n_links:
        return
    step_cost = matrix.nnz + 4 * graph.n_nodes  # products, for one link
    links, by_count, by_load = _sample_links(graph, load, int(np.clip(4e7 / step_cost, 8, 128)))
    n_steps = int(np.clip(WORK / step_cost / len(links), 64, 1024))

    # Each link has a column, which starts as its b, normalised. All columns step together.
    current = np.zeros((graph.n_nodes, len(links)))
    columns = np.arange(len(links))
    current[links[:, 0], columns] = 0.5**0.5
    current[links[:, 1], columns] = -(0.5**0.5)
    previous = np.zeros_like(current)
    diagonal: list[Floats] = []
    off_diagonal = [np.zeros(len(links))]
    for step in range(1, n_steps + 1):
        following = matrix @ current - off_diagonal[-1] * previous
        diagonal.append(np.einsum("ij,ij->j", current, following))
        following -= diagonal[-1] * current
        norms = np.sqrt(np.einsum("ij,ij->j", following, following))
        goes_on = norms > 1e-8  # once a link's modes are all found, its column stays zero
        off_diagonal.append(np.where(goes_on, norms, 0.0))
        following *= np.divide(1, norms, out=np.zeros_like(norms), where=goes_on)
        previous, current = current, following
        is_power_of_two = step.bit_count() == 1
        if step >= 16 and is_power_of_two:
            rates, shares = _gauss_quadrature(diagonal, off_diagonal[1:-1])
            yield Spectrum(rates, shares, by_count, by_load, resistance, exact=False)


def _from_random_currents(graph: Graph, matrix: Any) -> tuple[Floats, float, bool]:
    """Estimates of each link's load and of the mean resistance, and whether every solve converged.

    Random currents enter and leave at all nodes, and conjugate gradients give the voltages.
    """
    n = graph.n_nodes
    currents = np.random.default_rng(0).standard_normal((int(np.clip(4e5 / n, 4, 64)), n))
    currents -= currents.mean(axis=1, keepdims=True)
    preconditioner = sparse.diags_array(1 / graph.degrees)
    load, resistance, solved = np.zeros(graph.n_links), 0.0, True
    for current in currents:
        voltage, failed = cg(matrix, current, rtol=1e-4, maxiter=1500, M=preconditioner)
        load += (voltage[graph.edges[:, 1]] - voltage[graph.edges[:, 0]]) ** 2
        resistance += current @ voltage / (n - 1) / len(currents)
        if failed:
            solved = False
    return load, resistance, solved


def _gauss_quadrature(diagonal: list[Floats], off_diagonal: list[Floats]) -> tuple[Floats, Floats]:
    """The rates and shares that each link's tridiagonal Lanczos matrix stands for."""
    rates = np.empty((len(diagonal[0]), len(diagonal)))
    shares = np.empty_like(rates)
    bands = zip(np.transpose(diagonal), np.transpose(off_diagonal), strict=True)
    for link, (main, beside) in enumerate(bands):
        try:
            rates[link], vectors = linalg.eigh_tridiagonal(main, beside)
        except linalg.LinAlgError:  # the default method of SciPy 1.15 can fail on close eigenvalues
            rates[link], vectors = linalg.eigh_tridiagonal(main, beside, lapack_driver="stev")
        shares[link] = vectors[0] ** 2
    # A rate of zero has no true share, and would be divided by.
    is_null = rates < NULL * rates.max()
    rates[is_null], shares[is_null] = rates.max(), 0
    return rates, shares


def _sample_links(graph: Graph, load: Floats, count: int) -> tuple[NDArray[Any], Floats, Floats]:
    """Up to `count` rows of `graph.edges`, with their weights by count and by load.

    Half of a link's chance to be chosen is the same for all, and half goes with its load.
    """
    # Similar links are put side by side, so that a sample at even steps has some of each kind.
    order = np.lexsort((load, (1 / graph.degrees)[graph.edges].sum(axis=1)))
    chances = 1 + load / load.mean()
    places, by_count = _systematic_sample(chances[order], count)
    chosen = order[places]
    return graph.edges[chosen], by_count, by_count * load[chosen]


def _systematic_sample(chances: Floats, count: int) -> tuple[NDArray[Any], Floats]:
    """Up to `count` places at even steps of the summed chances, with weights that undo the bias."""
    if len(chances) <= count:
        return np.arange(len(chances)), np.ones(len(chances))
    steps = (np.arange(count) + 0.5) / count * chances.sum()
    places, hits = np.unique(np.searchsorted(np.cumsum(chances), steps), return_counts=True)
    return places, hits / chances[places]
