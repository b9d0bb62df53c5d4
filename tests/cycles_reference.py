"""Plain versions of the p-cycle rules, by enumeration, and the ILP as Feng et al. print it."""

from itertools import combinations, permutations, product

import networkx as nx
import numpy as np
import pulp

from sparecap.graph.topology import topology
from sparecap.settings import Settings
from sparecap.solve.budget import Budget
from sparecap.solve.cycles.model import UNLIMITED, Problem, arcs_of
from sparecap.solve.milp import run_milp

K4 = list(combinations(range(4), 2))
K5 = list(combinations(range(5), 2))
WHEEL = [(0, 1), (1, 2), (2, 3), (3, 0), (4, 0), (4, 1), (4, 2), (4, 3)]


def graph_of(links, prices=None):
    nodes = max(map(max, links)) + 1
    return arcs_of(topology(nodes, np.array(links)), np.ones(len(links)) if prices is None else np.array(prices))


def problem_of(graph, units, dual=True):
    """A working unit on each of the arcs ``units``."""
    return Problem(graph, np.bincount(units, minlength=len(graph.tail)), np.full(len(graph.tail), UNLIMITED), dual)


def plain_cycles(graph):
    def extend(path):
        for arc in range(len(graph.tail)):
            if graph.tail[arc] == graph.tail[path[-1] ^ 1] and arc > path[0] and arc ^ 1 not in path:
                if graph.tail[arc ^ 1] == graph.tail[path[0]]:
                    yield [*path, arc]
                elif graph.tail[arc ^ 1] not in graph.tail[path]:
                    yield from extend([*path, arc])

    return [cycle for arc in range(len(graph.tail)) for cycle in extend([arc])]


def segment(graph, cycle, arc):
    """The links of the cycle from the arc's tail to its head, or None if it cannot protect the arc."""
    nodes = graph.tail[cycle].tolist()
    if arc in cycle or not {graph.tail[arc], graph.tail[arc ^ 1]} <= set(nodes):
        return None
    begin = nodes.index(graph.tail[arc])
    steps = (nodes.index(graph.tail[arc ^ 1]) - begin) % len(cycle)
    return {step >> 1 for step in (cycle + cycle)[begin : begin + steps]}


def separated(graph, link, cut):
    left = nx.Graph(tuple(ends) for other, ends in enumerate(graph.tail.reshape(-1, 2)) if other not in cut)
    left.add_nodes_from(graph.tail)
    return not nx.has_path(left, *graph.tail[2 * link : 2 * link + 2])


def survives(graph, cycles, units):
    """Whether ``units``, each an arc and its cycles' numbers, get through every pair of cuts, by trying all choices."""
    claims = [(number, arc) for arc, numbers in units for number in numbers]
    if len(set(claims)) < len(claims):
        return False
    for cut in map(set, combinations(range(len(graph.cut)), 2)):
        options = []
        for arc, numbers in (unit for unit in units if unit[0] >> 1 in cut):
            segments = {number: segment(graph, cycles[number], arc) for number in numbers}
            intact = [{(number, link) for link in links} for number, links in segments.items() if not links & cut]
            if intact or not separated(graph, arc >> 1, cut):
                options.append(intact)
        if not any(sum(map(len, choice)) == len(set().union(*choice)) for choice in product(*options)):
            return False
    return True


def paper_optimum(graph, units, slots, capacity=None, peak=False):
    """The optimum of (1)-(15) with P = ``slots``, or None. Unlike (7), a segment may not use its own link."""
    arcs, tail, every = range(len(graph.tail)), graph.tail.tolist(), range(len(units))
    model, cycles = pulp.LpProblem("paper"), range(slots)

    def binaries(name, *ranges):
        return {key: model.add_variable(f"{name}_{key}", cat="Binary") for key in product(*ranges)}

    e, x, f = binaries("e", cycles, arcs), binaries("x", cycles, every), binaries("f", cycles, every, arcs)
    leaving = {node: [arc for arc in arcs if tail[arc] == node] for node in set(tail)}
    for p in cycles:
        for out in leaving.values():
            model += sum(e[p, a] for a in out) == sum(e[p, a ^ 1] for a in out)  # (3)
            model += sum(e[p, a] for a in out) <= 1
        for a in arcs[::2]:
            model += e[p, a] + e[p, a ^ 1] <= 1  # (4)
        for a in set(units):
            model += sum(x[p, u] for u in every if units[u] == a) <= 1  # (2)
    for u, own in enumerate(units):
        model += sum(x[p, u] for p in cycles) >= 2  # (1)
        for p in cycles:
            for node, out in leaving.items():
                net = (node == tail[own ^ 1]) - (node == tail[own])
                model += sum(f[p, u, a ^ 1] - f[p, u, a] for a in out) == net * x[p, u]  # (5)
            for a in arcs:
                barred = a == own or tail[a ^ 1] == tail[own] or tail[a] == tail[own ^ 1]
                model += f[p, u, a] <= (0 if barred else e[p, a])  # (6), (7)
        for (p, q), a in product(permutations(cycles, 2), arcs):
            model += f[p, u, a] + f[q, u, a] <= 1  # (8)
            model += f[p, u, a] + f[q, u, a ^ 1] <= 1  # (9)
    for u, w in combinations(every, 2):
        if units[u] >> 1 == units[w] >> 1:
            continue
        ours = [x[p, u] - f[p, u, units[w]] - f[p, u, units[w] ^ 1] for p in cycles]  # (10)
        theirs = [x[p, w] - f[p, w, units[u]] - f[p, w, units[u] ^ 1] for p in cycles]
        differ, sign = binaries(f"AB_{u}_{w}", cycles), binaries(f"C_{u}_{w}", cycles)
        for p in cycles:
            model += differ[p,] >= ours[p] - theirs[p]  # (11)
            model += differ[p,] >= theirs[p] - ours[p]  # (12)
            model += differ[p,] <= ours[p] - theirs[p] + 2 * sign[p,]  # (13)
            model += differ[p,] <= theirs[p] - ours[p] + 2 * (1 - sign[p,])  # (14)
            for a in arcs:
                allowed = sum(ours) + sum(theirs) + sum(differ.values()) + 1
                model += f[p, u, a] + f[p, w, a] + ours[p] + theirs[p] <= allowed  # (15)
    zeta = model.add_variable("zeta", 0, capacity, cat="Integer")
    for a in arcs:
        model += zeta >= units.count(a) + sum(e[p, a] for p in cycles)
    model += zeta if peak else sum(e.values())
    objective = run_milp(model, Budget(Settings())).objective
    return None if objective is None else round(objective)
