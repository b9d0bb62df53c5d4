"""Random networks, and the ways to save them. A layout gives the files, and what reading them back must give."""

import random
from dataclasses import dataclass, field, replace
from itertools import combinations, product

TOWNS = ["Alder", "Brook", "Corve", "Dunly", "Esk", "Fenwick", "Garth", "Holm", "Ivel", "Jura", "Keld", "Lune"]
KM_PER = {"km": 1, "m": 0.001, "mi": 1.609344, "ft": 0.0003048}
GBPS_PER = {"Gbps": 1, "G": 1, "Mbit/s": 0.001, "Tb/s": 1000}
LAYOUTS = {}


@dataclass
class Sample:
    """``links`` are km by pair, and ``demands`` are volumes by pair. A pair is in the order of the ``nodes``."""

    nodes: list
    links: dict
    demands: dict

    def numbered(self, first):
        name = {node: str(i) for i, node in enumerate(self.nodes, first)}
        tables = ({(name[a], name[b]): v for (a, b), v in table.items()} for table in (self.links, self.demands))
        return Sample(list(name.values()), *tables)

    def without_lengths(self):
        return replace(self, links=dict.fromkeys(self.links))


@dataclass
class Saved:
    """``files`` by name: the first is the network, and one whose name starts with ``demands`` goes in that option."""

    files: dict
    expected: Sample
    has_demands: bool = False
    options: dict = field(default_factory=dict)


def random_sample(draw: random.Random):
    """A connected network. Small lengths are as likely as large ones, since they can pass for node numbers."""
    nodes = draw.sample(TOWNS, draw.randint(3, len(TOWNS)))
    pairs, order = list(combinations(nodes, 2)), draw.sample(nodes, len(nodes))
    tree = [{node, draw.choice(order[:i])} for i, node in enumerate(order) if i]
    density, longest = draw.choice([0.1, 0.3, 0.6]), draw.choice([9, 90, 900])
    linked = [pair for pair in pairs if set(pair) in tree or draw.random() < density]
    draw.shuffle(linked)
    wanted = draw.sample(pairs, draw.randint(1, len(pairs)))
    return Sample(nodes, {pair: draw.randint(2, longest) for pair in linked}, {p: draw.randint(1, 40) for p in wanted})


def layout(save):
    """Register ``save(sample, draw) -> Saved``."""
    LAYOUTS[save.__name__] = save
    return save


def text(rows, delimiter=","):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in rows)


def any_text(rows, draw):
    return text(rows, draw.choice(",;\t "))


def in_columns(rows, draw):
    """Text whose cells are padded with blanks, on the left or on the right."""
    widths = [max(len(str(cell)) for cell in column) for column in zip(*rows, strict=True)]
    pad, gap = draw.choice([str.ljust, str.rjust]), " " * draw.randint(1, 3)
    return text([[pad(str(cell), width) for cell, width in zip(row, widths, strict=True)] for row in rows], gap)


def listed(table):
    return [(*pair, value) for pair, value in table.items()]


def both_ways(table):
    return [row for a, b, value in listed(table) for row in ((a, b, value), (b, a, value))]


def any_names(sample, draw):
    return draw.choice([sample, sample.numbered(0), sample.numbered(1)])


def square(sample, table, nothing=0):
    def entry(a, b):
        return 0 if a == b else table.get((a, b), table.get((b, a), nothing))

    return [[entry(a, b) for b in sample.nodes] for a in sample.nodes]


def with_demands(sample, demands):
    links = text([("source", "target", "km"), *listed(sample.links)])
    return Saved({"links.csv": links, "demands.txt": demands}, sample, True)


def samples_of(sample, draw, times=3):
    """The demands at several times. Each pair has its peak at one of them."""
    peak_at = {pair: draw.randrange(times) for pair in sample.demands}
    return [{p: v if peak_at[p] == t else draw.randint(0, v) for p, v in sample.demands.items()} for t in range(times)]


@layout
def edge_list(sample, draw):
    sample = any_names(sample, draw)
    rows = draw.choice([listed, both_ways])(sample.links)
    if draw.random() < 0.5:
        return Saved({"net.txt": any_text(rows, draw)}, sample)
    return Saved({"net.txt": any_text([row[:2] for row in rows], draw)}, sample.without_lengths())


@layout
def edge_list_with_ids(sample, draw):
    sample, prefix = any_names(sample, draw), draw.choice(["", "L"])
    rows = [(f"{prefix}{i}", *row) for i, row in enumerate(listed(sample.links), draw.randrange(2))]
    return Saved({"net.txt": any_text(rows, draw)}, sample)


@layout
def edge_list_with_ports(sample, draw):
    sample = sample.numbered(1)
    links = [[i, *draw.sample(range(1, 60), 2), *link] for i, link in enumerate(listed(sample.links), 1)]
    header = [["# LinkID", "PortA", "PortB", "NodeA", "NodeB", "Length"]] * (draw.random() < 0.75)
    return Saved({"links.txt": text(header + links, draw.choice("\t,"))}, sample)


@layout
def list_with_empty_cells(sample, draw):
    sample = any_names(sample, draw)
    sample = replace(sample, links={pair: draw.choice([km, km, km, None]) for pair, km in sample.links.items()})
    rows = [(*draw.choice([("from", "to"), ("u", "v"), ("node1", "node2")]), "length", "capacity")]
    rows += [(a, b, km or "", draw.choice([10, 100, 400])) for a, b, km in listed(sample.links)]
    indexed = [(i - 1 if i else "", *row) for i, row in enumerate(rows)]
    padded = in_columns(rows, draw), in_columns(indexed, draw)
    return Saved({"net.txt": draw.choice([*padded, any_text(rows, draw), text(indexed)])}, sample)


@layout
def count_lines(sample, draw):
    sample, width = any_names(sample, draw), draw.choice([2, 3])
    rows = [row[:width] for row in draw.choice([listed, both_ways])(sample.links)]
    n, m = len(sample.nodes), draw.choice([len(rows), len(sample.links)])
    counts = draw.choice([[(n, m)], [(n,), (m,)], [(n,)], [("nodes", n), ("links", m)]])
    return Saved({"net.txt": any_text(counts + rows, draw)}, sample if width == 3 else sample.without_lengths())


@layout
def block_of_nodes(sample, draw):
    sample = any_names(sample, draw)
    n, m = len(sample.nodes), len(sample.links)
    nodes = [(node, draw.randrange(900), draw.randrange(900)) for node in sample.nodes]
    head = draw.choice([[(n, m), *nodes], [(n,), (m,), *nodes], [(n,), *nodes, (m,)]])
    return Saved({"net.txt": any_text(head + listed(sample.links), draw)}, sample)


@layout
def distance_matrix(sample, draw):
    sample = sample.numbered(1)
    rows = square(sample, sample.links, draw.choice([0, 0, -1, "inf", 999, 99999, 1000000]))
    if draw.random() < 0.2:
        rows = [[cell if j < i else 0 for j, cell in enumerate(row)] for i, row in enumerate(rows)]
    return Saved({"net.txt": any_text([(len(rows),)] * draw.randrange(2) + rows, draw)}, sample)


@layout
def adjacency_list(sample, draw):
    sample, is_mutual = any_names(sample, draw), draw.random() < 0.5
    arcs = [row[:2] for row in (both_ways if is_mutual else listed)(sample.links)]
    rows = [[node, *(b for a, b in arcs if a == node)] for node in sample.nodes]
    name, options = draw.choice([("net.adjlist", {}), ("net.txt", {"columns": "source,neighbours"}), ("net.txt", {})])
    if name == "net.txt" and not options and (not is_mutual or draw.random() < 0.5):
        rows = [[f"{node}:", *others] for node, *others in rows]
    return Saved({name: text(rows, " ")}, sample.without_lengths(), options=options)


@layout
def networkx_edge_list(sample, draw):
    sample = any_names(sample, draw)
    rows = [(a, b, {"length": km, "cost": 1}) for a, b, km in listed(sample.links)]
    return Saved({"net.txt": text(rows, " ")}, sample)


@layout
def dimacs(sample, draw):
    sample = sample.numbered(1)
    rows = [("a", *row) for row in both_ways(sample.links)]
    head = [("c", "made up"), ("p", "sp", len(sample.nodes), len(rows))]
    return Saved({"net.gr": text(head + rows, " ")}, sample.without_lengths())


@layout
def lengths_with_units(sample, draw):
    sample, where = any_names(sample, draw), draw.choice(["heading", "cell", "beside"])
    common, rows = draw.choice(list(KM_PER)), []
    for a, b, km in listed(sample.links):
        unit = common if where == "heading" else draw.choice(list(KM_PER))
        number = f"{km / KM_PER[unit]:.8f}"
        rows.append((a, b, *{"heading": [number], "cell": [f"{number} {unit}"], "beside": [number, unit]}[where]))
    named = draw.choice([f"Length ({common})", f"dist_{common}", f"Distance in {common}"])
    headings = {"heading": [named], "cell": ["length"], "beside": ["length", draw.choice(["unit", "length_unit"])]}
    return Saved({"net.csv": text([("from", "to", *headings[where]), *rows], draw.choice(",\t|"))}, sample)


@layout
def rates_with_units(sample, draw):
    beside, rows = draw.random() < 0.5, []
    for a, b, volume in listed(sample.demands):
        unit = draw.choice(list(GBPS_PER))
        number = f"{volume / GBPS_PER[unit]:.6f}"
        rows.append((a, b, draw.randint(1, 3), *([number, unit] if beside else [number + unit])))
    return with_demands(sample, text([("src", "dst", "priority", "bandwidth", *["unit"] * beside), *rows]))


@layout
def demand_list(sample, draw):
    sample = any_names(sample, draw)
    return with_demands(sample, any_text(listed(sample.demands), draw))


@layout
def traffic_matrices(sample, draw):
    sample = sample.numbered(draw.randrange(2))
    matrices = [square(sample, table) for table in samples_of(sample, draw, draw.choice([1, 1, 3]))]
    stacked = [row for matrix in matrices for row in matrix]
    flattened = [[cell for row in matrix for cell in row] for matrix in matrices]
    timed = [[f"0{hour}:00", *row] for hour, row in enumerate(flattened)]
    return with_demands(sample, any_text(draw.choice([stacked, flattened, timed]), draw))


@layout
def sparse_traffic_matrix(sample, draw):
    sample = any_names(sample, draw)
    rows = [[draw.choice(["", "node"]), *sample.nodes]]
    rows += [[a, *(sample.demands.get((a, b), "") for b in sample.nodes)] for a in sample.nodes]
    title = draw.choice(["", "Busy hour of March\n"])
    return with_demands(sample, title + draw.choice([in_columns, any_text])(rows, draw))


@layout
def time_series(sample, draw):
    sample, times = any_names(sample, draw), [f"2026-03-01 0{hour}:00" for hour in range(3)]
    tables, pairs = dict(zip(times, samples_of(sample, draw), strict=True)), list(sample.demands)
    long = [("timestamp", "src", "dst", "gbps")] + [(t, *pair, tables[t][pair]) for t, pair in product(times, pairs)]
    by_pair = [("time", *map("->".join, pairs))] + [(time, *table.values()) for time, table in tables.items()]
    by_time = [("src", "dst", *times)] + [(*pair, *(table[pair] for table in tables.values())) for pair in pairs]
    return with_demands(sample, text(draw.choice([long, by_pair, by_time])))


@layout
def pyntm(sample, draw):
    sample = any_names(sample, draw)
    rows = [("INTERFACES_TABLE",), ("node_object_name", "remote_node_object_name", "name", "cost", "capacity")]
    rows += [(a, b, f"{a}-to-{b}", cost, 100) for a, b, cost in both_ways(sample.links)]
    rows += [(), ("NODES_TABLE",), ("name", "lon", "lat"), *((node, 500, 0) for node in sample.nodes[1:])]
    rows += [(), ("DEMANDS_TABLE",), ("source", "dest", "traffic", "name")]
    rows += [(*row, f"d{i}") for i, row in enumerate(listed(sample.demands))]
    return Saved({"model.csv": text(rows, draw.choice("\t ,"))}, sample.without_lengths(), True)


@layout
def repetita(sample, draw):
    sample, numbered = draw.choice([sample, sample.numbered(0)]), sample.numbered(0)
    arcs = [(f"e{i}", *row, 40000, 5) for i, row in enumerate(both_ways(numbered.links))]
    graph = [("NODES", len(sample.nodes)), ("label", "x", "y"), *((node, 0, 0) for node in sample.nodes), ()]
    graph += [("EDGES", len(arcs)), ("label", "src", "dest", "weight", "bw", "delay"), *arcs]
    demands = [("DEMANDS", len(sample.demands)), ("label", "src", "dest", "bw")]
    demands += [(f"d{i}", *row) for i, row in enumerate(listed(numbered.demands))]
    return Saved({"net.graph": text(graph, " "), "demands": text(demands, " ")}, sample.without_lengths(), True)


@layout
def netbox(sample, draw):
    links = [(*row, draw.choice(["Active", "Connected"])) for row in listed(sample.links)]
    links += [(*draw.sample(sample.nodes, 2), 5, draw.choice(["Planned", "Decommissioned"])) for _ in range(2)]
    draw.shuffle(links)
    circuits = [("Circuit ID", "Status", "Side A", "Side Z", "Distance")]
    circuits += [(f"W-{i}", status, a, b, f"{km} km") for i, (a, b, km, status) in enumerate(links)]
    cables = [("ID", "Termination A", "Termination B", "Device A", "Device B", "Site A", "Site B", "Status", "Length")]
    cables += [
        (i, "et-0", "et-1", f"{a}-r{i % 2}", f"{b}-r1", a, b, status, f"{1000 * km} Meters")
        for i, (a, b, km, status) in enumerate(links)
    ]
    imported = [("side_a_device", "side_a_name", "side_b_device", "side_b_name", "status", "length", "length_unit")]
    imported += [(a, "et-0", b, "et-1", status.lower(), km, "km") for a, b, km, status in links]
    return Saved({"export.csv": text(draw.choice([circuits, cables, imported]))}, sample)
