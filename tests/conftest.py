import os

import networkx as nx
import pytest

os.environ["VOTERLIB_PROGRESS"] = "0"


@pytest.fixture(scope="session")
def kite():
    """Five nodes of degrees 1 to 3, with unequal weights: small, and with no symmetry."""
    graph = nx.Graph()
    graph.add_weighted_edges_from([(0, 1, 1.0), (1, 2, 3.0), (0, 2, 0.5), (2, 3, 2.0), (3, 4, 1.0)])
    return graph
