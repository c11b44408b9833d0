import gc
import os
import warnings

import networkx as nx
import pytest

os.environ["VOTERLIB_PROGRESS"] = "0"
# numba, sympy and matplotlib keep millions of objects, which the collector would search often.
gc.set_threshold(100_000)


@pytest.fixture(scope="module")
def garbage_is_collected():
    """Notebook kernels and clusters leave event loops open, which warn when they are collected.

    That must not happen inside a later test that turns all warnings into errors.
    """
    with warnings.catch_warnings(action="ignore", category=ResourceWarning):
        gc.collect()


@pytest.fixture(autouse=True)
def without_garbage_of_earlier_modules(request):
    if any(mark.args == ("error",) for mark in request.node.iter_markers("filterwarnings")):
        request.getfixturevalue("garbage_is_collected")


@pytest.fixture(scope="session")
def kite():
    """Five nodes of degrees 1 to 3, with unequal weights: small, and with no symmetry."""
    graph = nx.Graph()
    graph.add_weighted_edges_from([(0, 1, 1.0), (1, 2, 3.0), (0, 2, 0.5), (2, 3, 2.0), (3, 4, 1.0)])
    return graph
