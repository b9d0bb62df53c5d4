"""The route stage: shortest working routes that leave room for backups."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from sparecap.graph.routes import distances, has_room, routes_of_length
from sparecap.network.model import Network
from sparecap.progress import progress
from sparecap.schemes.layers import Layers, layers_of
from sparecap.settings import Settings
from sparecap.solve.budget import Budget
from sparecap.solve.trap import shortest_route_with_room

MOST_CANDIDATES = 256
_STEPS = 20_000
_NO_ROUTE = np.empty(0, np.int32)


class _Candidate(NamedTuple):
    candidate: int
    links: list[str] | None
    room: int = 0
    detour: bool = False
    complete: bool = True


def working_routes(network: Network, settings: Settings, mapping: pd.DataFrame | None = None) -> pd.DataFrame:
    """A row for each flow and candidate working route. Only ``settings.for_routing()`` matters.

    Columns: ``flow``, ``source``, ``target``, ``volume``, ``layer`` (``bottom`` or ``top``), and
    ``candidate``: 0 is the fixed route; with ``joint``, the other routes of the same length follow.
    ``links``: None where the ends are not connected.
    ``room``: for how many disjoint backups the route leaves room; the aim is 1, or 2 where dual failures allow it.
    ``detour``: every shorter route is a trap.
    ``complete``: no route of the same length is left out, as happens beyond 256.
    """
    settings = settings.for_routing()
    flows = _flows(network, settings)
    router = _Router(
        layers_of(network, "link" if settings.failures == "dual" else settings.failures, mapping), settings
    )
    pinned = dict(zip(network.pinned["flow"], router.layers.numbered(network.pinned["links"]), strict=True))
    owner, rows = [], []
    for number, (flow, ends) in enumerate(
        zip(progress(flows["flow"], "routes"), router.layers.ends(flows), strict=True)
    ):
        for row in router.candidates(int(ends[0]), int(ends[1]), pinned.get(flow)):
            owner.append(number)
            rows.append(row)
    return flows.iloc[owner].reset_index(drop=True).join(pd.DataFrame(rows, columns=list(_Candidate._fields)))


def _flows(network: Network, settings: Settings) -> pd.DataFrame:
    bottom = network.demands.assign(layer="bottom")
    if settings.layer == "single":
        return bottom
    if settings.layer == "synergy":
        return bottom.iloc[:0]
    top = network.top_flows().assign(layer="top")
    return pd.concat([bottom, top], ignore_index=True) if settings.layer == "common-pool" else top


class _Router:
    def __init__(self, layers: Layers, settings: Settings) -> None:
        self.layers, self.settings = layers, settings
        self.weight = layers.weights(settings.metric)
        self.distance = distances(layers.exposure.graph, self.weight)

    def candidates(self, source: int, target: int, pinned: list[int] | None) -> Iterator[_Candidate]:
        """The fixed route, then with ``joint`` the others of its length."""
        if np.isinf(self.distance[source, target]):
            yield _Candidate(0, None)
            return
        aim = self._aim(source, target)
        routes, complete = [self._shortest(source, target, aim) if pinned is None else np.array(pinned, np.int32)], True
        length = self.weight[routes[0]].sum()
        if self.settings.working == "joint" and pinned is None:
            togo = self.distance[target]
            found = routes_of_length(
                self.layers.exposure, self.weight, togo, source, length, 0, MOST_CANDIDATES, _STEPS
            )
            routes += [route for route in found.routes if not np.array_equal(route, routes[0])]
            complete = len(found.routes) < MOST_CANDIDATES and found.steps > 0
        detour = pinned is None and length > self.distance[source, target]
        for number, route in enumerate(routes):
            room = next(n for n in range(aim, -1, -1) if has_room(self.layers.exposure, route, source, target, n))
            yield _Candidate(number, [self.layers.links[link] for link in route], room, bool(detour), complete)

    def _aim(self, source: int, target: int) -> int:
        if self.settings.scheme == "p-cycle" or self.settings.layer == "bottom":
            return 0
        three_routes = self.settings.failures == "dual" and has_room(self.layers.exposure, _NO_ROUTE, source, target, 3)
        return 2 if three_routes else 1

    def _shortest(self, source: int, target: int, backups: int) -> np.ndarray:
        """The shortest route with room for ``backups`` or, if there is provably none, the shortest of all.

        A trap is found quickly from the end that it is near, so both ends are tried before the MILP.
        """
        for start, goal in ((source, target), (target, source)):
            length, steps, togo = self.distance[source, target], _STEPS, self.distance[goal]
            while steps > 0 and np.isfinite(length):
                found = routes_of_length(self.layers.exposure, self.weight, togo, start, length, backups, 1, steps)
                if found.routes:
                    return found.routes[0] if start == source else found.routes[0][::-1].copy()
                length, steps = found.next_length, found.steps
            if steps > 0:
                return self._shortest(source, target, 0)
        route = shortest_route_with_room(
            self.layers.exposure, self.weight, source, target, backups, Budget(self.settings)
        )
        return self._shortest(source, target, 0) if route is None else np.array(route, np.int32)
