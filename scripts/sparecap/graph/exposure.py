"""A graph under failures: which links each scenario takes out, and which nodes it leaves connected."""

from typing import NamedTuple

import numpy as np

from sparecap.graph.components import parts
from sparecap.graph.topology import Ragged, Topology, incidence, transposed


class Exposure(NamedTuple):
    """``failed`` lists links by scenario, ``threats`` scenarios by link, and ``part[scenario, node]`` components."""

    graph: Topology
    failed: Ragged
    threats: Ragged
    part: np.ndarray


def exposure(graph: Topology, failed: Ragged) -> Exposure:
    """Analyse ``graph`` under the scenarios that take out the links ``failed``."""
    down = incidence(failed, len(graph.ends)).astype(bool).toarray()
    part = np.ascontiguousarray(parts(graph.ends, down, np.arange(len(graph.start) - 1)))
    return Exposure(graph, failed, transposed(failed, len(graph.ends)), part)
