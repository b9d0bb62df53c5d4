"""Tables with one reading are read, those with several are refused, and the option ``columns`` settles them."""

import re
from datetime import datetime

import pytest

from input_helpers import RING, load, noted, refusal, rows, workbook

TRIANGLE = [("1", "2", 40), ("1", "3", 70), ("2", "3", 55)]
NUMBERED = "1 2\n2 3\n3 4\n4 1\n"


def lengths(network):
    return sorted(rows(network.links, "source", "target", "length"))


def warned(network, words):
    return any(words in warning for warning in network.warnings) and not noted(network, words)


@pytest.mark.parametrize(
    "text",
    [
        "Ring\n3 3\n1 2 40\n2 3 55\n1 3 70\n",
        "3 3\nfrom to length\n1 2 40\n2 3 55\n1 3 70\n",
        "%%MatrixMarket matrix coordinate\n% made up\n3 3 3\n1 2 40\n2 3 55\n1 3 70\n",
        "3 # nodes\n3 # links\n1 2 40\n2 3 55\n1 3 70\n",
        '#A ring, "the first", of three\n#made up\n1 2 40\n2 3 55\n1 3 70\n',
        "3 3\n1,2,40\n2,3,55\n1,3,70\n",
        "1 2 40000 m\n2 3 55 km\n1 3 70 km\n",
        "from to length (m)\n1 2 40000\n2 3 55000\n1 3 70000\n",
        "from to length\n1,2,40\n2,3,55\n1,3,70\n",
        "1 1 2 40\n2 2 3 55\n3 1 3 70\n",
        "from,to,km,miles\n1,2,40,24.9\n2,3,55,34.2\n1,3,70,43.5\n",
        "from_id,to_id,from_name,to_name,Length (approx.)\n1,2,P,Q,40\n2,3,Q,R,55\n1,3,P,R,70\n",
        "# id\tportA\tportB\tnodeA\tnodeB\tlength\n1\t7\t12\t1\t2\t40\n2\t9\t15\t2\t3\t55\n3\t8\t16\t1\t3\t70\n",
        "id,from,to,km\na,1,2,40\nb,2,3,55\nc,1,3,70\nTotal,4,8,165\n",
        "id,from,to,km\na,1,2,40\nb,2,3,55\nTotal,1,3,70\n",
        "[[0, 40, 70], [40, 0, 55], [70, 55.0, 0]]",
        "3\n0 40 70\n40 0 55\n70 55 0\n",
        "0\n40 0\n70 55 0\n",
        "-,40,70\n40,-,55\n70,55,-\n",
        "[nodes]\nname\n1\n2\n3\n[links]\nfrom,to,km\n1,2,40\n2,3,55\n1,3,70\n",
    ],
)
def test_a_triangle_in_many_layouts(tmp_path, text):
    assert lengths(load(tmp_path, text)) == TRIANGLE


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("A B 10 40\nB C 20 40\nD E 5 40\n", [("A", "B", 10), ("B", "C", 20), ("D", "E", 5)]),
        ("A B 2\nA C 7\nD E 1\n", [("A", "B", 2), ("A", "C", 7), ("D", "E", 1)]),
        ("1,3,8\n2,4,7\n2,5,9\n", [("1", "3", 8), ("2", "4", 7), ("2", "5", 9)]),
    ],
)
def test_a_list_in_pieces_is_read_with_a_warning_if_it_has_no_other_reading(tmp_path, text, expected):
    network = load(tmp_path, text)
    assert lengths(network) == expected
    assert warned(network, "several columns of numbers") or warned(network, "Check the ends")


def test_a_star_of_named_nodes_has_no_other_ends(tmp_path):
    network = load(tmp_path, "P Hub 27 10\nQ Hub 72 100\nR Hub 47 100\n")
    assert lengths(network) == [("P", "Hub", 27), ("Q", "Hub", 72), ("R", "Hub", 47)]


@pytest.mark.parametrize(
    ("demands", "expected"),
    [("2 3 36\n2 4 4\n", [("2", "3", 36), ("2", "4", 4)]), ("1,3,4\n2,4,1\n", [("3", "4", 1), ("1", "4", 1)])],
)
def test_known_nodes_and_counting_ids_settle_the_ends_of_demands(tmp_path, demands, expected):
    assert rows(load(tmp_path, NUMBERED, demands=demands).demands, "source", "target", "volume") == expected


def test_the_last_rows_of_a_list_with_many_numbers_are_no_matrix(tmp_path):
    text = "node1,node2,length,capacity,cost\nA,B,40,100,3\nB,C,55,100,4\nC,D,70,40,5\n"
    assert lengths(load(tmp_path, text)) == [("A", "B", 40), ("B", "C", 55), ("C", "D", 70)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("N1,R1,330\nN2,R1,250\nN3,R2,130\n", "do not look like links"),
        ("r1,xe0,r2,xe4\nr1,xe1,r3,xe5\nr2,xe2,r3,xe6\n", "a node and all its neighbours"),
        ("4 5\n1 2 40\n2 3 55\n3 4 70\n4 1 9\n", "the count line says 4 and 5, but 4 nodes and 4 rows"),
        ("24 48\n" + NUMBERED, "the count line says 24 and 48"),
        ("4 9\n" + NUMBERED, "the count line says 4 and 9"),
        ("9\n" + NUMBERED, "the count line says 9"),
        ("4 5\n" + NUMBERED + "1 3\n", "could be a link, or the counts"),
        ("0 750 1200 0\n750 0 0 3000\n1200 0 0 600\n", "look like a matrix"),
        ("0 3 1 0\n2 0 4 5\n1 6 0 2\n0 5 1 0\n", "not symmetric"),
        ("0 1 5000 1\n1 0 1 5000\n5000 1 0 1\n1 5000 1 0\n", "may be a length, or mean no link"),
        ("0 1 2 3\n1 0 40 70\n2 40 0 55\n3 70 55 0\n", "may be lengths, or the nodes' numbers"),
        ("12.5 1 2\n12.5 2 3\n7.25 3 1\n", "unclear which columns"),
        ("0 710 220\n1 140 905\n2 660 480\n", "do not look like links"),
        ("1 7 1 2 40\n2 3 2 3 55\n3 8 3 4 70\n4 9 4 1 20\n5 6 1 3 20\n", "such as 'id,skip,source,target,length'"),
        ("1 2 5 P Q\n2 3 5 Q R\n3 4 6 R P\n4 1 7 P Q\n", "such as 'id,skip,skip,source,target'"),
        ("1 7 10 20 40\n2 9 20 30 55\n7 8 10 30 70\n", "with these ends the network falls apart"),
        ("e 1 2\ne 2 3\ne 3 1\n", "unclear which columns"),
        ("1 2 3 4\n2 3\n3 4\n", "a node and all its neighbours"),
        ("New York Los Angeles\nNew York Boston\n", "a node and all its neighbours"),
        ("source,origin,to\nP,Q,R\nQ,R,P\n", "the ends could be"),
        ("from,to,length,distance\nP,Q,1,2\n", "both 'length' and 'distance'"),
        ("from,to,Length (furlongs)\nP,Q,1\n", "the unit of 'Length (furlongs)' is not known"),
        ("from,to,Length (1000 km)\nP,Q,1\n", "is not known"),
        ("from,to,length\nP,Q,3 leagues\n", "'leagues', which is no known unit"),
        ("from,to,length\nP,Q,800 m\nQ,R,12\n", "row 3: the length '12' has no unit, and others have"),
        ("from,to,length,unit\nP,Q,800 m,km\n", "the cell says 'm'"),
        ("from,to,capacity\nP,Q,10G\nQ,R,1 GB/s\n", "'GB/s', which is no known unit"),
        ("from,to,capacity\nP,Q,1\nQ,R,1\n\nfrom,to,demand\nP,R,5\n", "row 5: a second table starts here"),
        ("P,Q\nsource,target\nQ,R\nR,P\n", "above the header"),
        ("from,to,status\nP,Q,planned\n", "every link is out of service"),
        ("Termination A,Termination B\net-0,et-1\net-2,et-3\n", "neither a known header"),
        ("NODES 2\nlabel x y\nP 0 0\nQ 0 0\nEDGES 2\nlabel src dest\ne 0 1\n", "'EDGES 2' is followed by 1 rows"),
        ("P Q {'length': 1}\nQ R {'length': open('x')}\n", "row 2"),
    ],
    ids=lambda value: repr(value)[:40],
)
def test_links_without_a_single_reading_are_refused(tmp_path, text, message):
    assert message in refusal(tmp_path, text)


@pytest.mark.parametrize(
    ("demands", "message"),
    [
        ("from,to,year\n1,2,2026\n", "'year' does not look like one"),
        ("from,to,flow\n1,2,30\n2,3,25\n", "'flow' may hold the volumes, or ids"),
        ("from,to,flow\n1,2,0.5\n", "such as 'demands: flow=volume'"),
        ("y,o_reg,d_reg,n\n7,1,2,5\n7,2,3,6\n7,3,1,6\n8,1,2,9\n", "such as 'demands: time,source,target,volume'"),
        ("from,to,priority\n1,2,3\n", "'priority' does not look like one"),
        ("from,to,demand,bandwidth\n1,2,3,4\n", "which of 'demand', 'bandwidth'"),
        ("from,to,bandwidth,count\n1,2,3,4\n", "which of"),
        ("from,to,bandwidth,priority\n1,2,STM-1,4\n", "'STM-1' is not a number"),
        ("from,to,rate,qty\n1,2,about 100,4\n1,3,10,3\n", "'about 100' is not a number"),
        ("from,to,Traffic (widgets)\n1,2,3\n", "is not known"),
        ("from,to,gbps,date\n1,2,3,2026-01-05\n1,2,4,2026-02-11\n", "may be samples, or add up"),
        ("0 1 2 3 4\n" * 5, "a matrix of the 4 nodes has 4 rows of 4, or 16"),
        ("3,4,2\n1,2,4\n", "unclear which columns"),
        ("3\n1 2 5\n2 3 6\n", "the count line says 3, but 2 rows"),
    ],
)
def test_demands_without_a_single_reading_are_refused(tmp_path, demands, message):
    assert message in refusal(tmp_path, NUMBERED, demands=demands)


def test_rising_numbers_under_flow_are_ids_with_a_warning(tmp_path):
    network = load(tmp_path, NUMBERED, demands="from,to,flow\n1,2,10\n2,3,25\n")
    assert rows(network.demands, "flow", "volume") == [("10", 1), ("25", 1)]
    assert warned(network, "such as 'demands: flow=volume'")
    assert not load(tmp_path, NUMBERED, demands="from,to,flow\n1,2,2\n2,3,1\n").warnings


def test_a_traffic_matrix_in_brackets(tmp_path):
    network = load(tmp_path, NUMBERED, demands="[[0, 5, 0, 0], [2, 0, 0, 1.5], [0, 0, 0, 0], [9, 0, 0, 0]]")
    flows = {(frozenset(ends), volume) for *ends, volume in rows(network.demands, "source", "target", "volume")}
    assert flows == {(frozenset("12"), 5), (frozenset("24"), 1.5), (frozenset("14"), 9)}


def test_an_inventory_loses_its_console_and_power_cables(tmp_path):
    kinds = {"Q": "dcim.interface", "R": "dcim.consoleserverport", "S": "Power Outlet", "T": "dcim.frontport"}
    text = "side_a_device,side_b_device,side_b_type\n" + "".join(f"P,{end},{kind}\n" for end, kind in kinds.items())
    assert rows(load(tmp_path, text).links, "target") == [("Q",), ("T",)]


def test_a_refusal_shows_the_rows_and_an_option_that_works(tmp_path):
    text = "von,nach,Strecke\nUlm,Bonn,400\nBonn,Kiel,500\n"
    message = refusal(tmp_path, text)
    assert message.splitlines()[1:4] == [
        "        | source | target | length",
        "  row 1 | von    | nach   | Strecke",
        "  row 2 | Ulm    | Bonn   | 400",
    ]
    offered = re.search("such as '(.*?)'", message)[1]
    assert lengths(load(tmp_path, text, columns=offered)) == [("Bonn", "Kiel", 500), ("Ulm", "Bonn", 400)]


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("40 1 2 x\n55 2 3 x\n70 1 3 x\n", "length,source,target,-"),
        ("3 3\n1 2 9 40000\n2 3 9 55000\n1 3 9 70000\n", ["source", "target", "capacity", "length(m)"]),
        ("to,from,Strecke (m)\n1,2,40000\n2,3,55000\n1,3,70000\n", "links: source, target, length"),
        ("Source,S,T,length,distance\nx,1,2,1,40\nx,2,3,1,55\nx,1,3,1,70\n", "s=source,T=target,distance=length"),
        ('from,to,"Weg, gemessen"\n1,2,40\n2,3,55\n1,3,70\n', {"links": {"Weg, gemessen": "length"}}),
        ("0 40 70\n39 0 55\n70 0 0\n", "matrix"),
        (",1,2,3\n1,0,40000,70000\n2,40000,0,55000\n3,70000,55000,0\n", "matrix (m)"),
    ],
)
def test_columns_names_the_roles_of_the_links(tmp_path, text, columns):
    assert lengths(load(tmp_path, text, columns=columns)) == TRIANGLE


def test_columns_serves_every_table(tmp_path):
    network = load(
        tmp_path,
        demands="Jahr,von,nach,Last\n2026,P,R,7\n",
        nodes="0.5 1.5 P\n1 1 Q\n1 2 R\n2 2 S\n",
        srlgs="Strecken,Trasse\nP-Q;Q-R,Tal\n",
        pinned="x,Weg\n1,P-S-R\n",
        top_links="R P uplink\n",
        columns="demands: von=source,nach=target,Last=volume(Mbps); nodes: latitude,longitude,node; "
        "srlgs: Trasse=srlg,Strecken=links; pinned: Weg=path; top_links: source,target,id",
    )
    assert (rows(network.demands), network.volume_unit) == ([("P-R", "P", "R", 7)], "Mb/s")
    assert rows(network.nodes)[0] == ("P", 1.5, 0.5)
    assert rows(network.srlgs) == [("Tal", "P-Q"), ("Tal", "Q-R")]
    assert rows(network.pinned) == [("P-R", ["S-P", "R-S"])]
    assert rows(network.top_links) == [("uplink", "R", "P")]


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ("source,target,lenght", "Did you mean 'length'"),
        ("source,target,length", "names 3 columns, but 2"),
        ("source,source", "two columns have the role"),
        ("source,skip", "both source and target"),
        ("sorce=source,target=target", "Did you mean 'source'"),
        ("demands: source,target", "no such table is read"),
        (7, "give the roles in order"),
    ],
)
def test_a_wrong_option_is_refused(tmp_path, columns, message):
    assert message in refusal(tmp_path, RING, columns=columns)


def test_a_matrix_of_nothing_but_comments_is_empty(tmp_path):
    assert "is empty" in refusal(tmp_path, "# to come\n", columns="matrix")


@pytest.mark.parametrize(
    ("demands", "volume", "unit", "capacity"),
    [
        ("from,to,Traffic (Mbit/s)\nP,Q,500\n", 500, "Mb/s", 200_000),
        ("from,to,bandwidth\nP,Q,500M\n", 0.5, "Gb/s", 200),
        ("from,to,Demand (100G)\nP,Q,3\n", 3, "100 Gb/s", 2),
        ("from,to,rate,qty\nP,Q,10GbE,3\n", 30, "Gb/s", 200),
        ("Tbps,P,Q\nP,0,2\nQ,1,0\n", 2, "Tb/s", 0.2),
        ("from,to,wavelengths\nP,Q,3\n", 3, "wavelengths", 200),
        ("from,to,volume\nP,Q,3\n", 3, "", 200),
    ],
)
def test_capacities_take_the_unit_of_the_volumes(tmp_path, demands, volume, unit, capacity):
    network = load(tmp_path, "from,to,capacity,cost\nP,Q,2x100G,7\n", demands=demands)
    assert (list(network.demands["volume"]), network.volume_unit) == ([volume], unit)
    assert rows(network.links, "capacity", "cost") == [(capacity, 7)]
    assert bool(network.warnings) == ("/" not in unit)


def test_ip_demands_take_that_unit_too(tmp_path):
    tables = {"top_links": "P,R\n", "top_demands": "from,to,Mbps\nP,R,500\n", "demands": "from,to,Gbps\nP,Q,1\n"}
    assert list(load(tmp_path, **tables).top_demands["volume"]) == [0.5]


def test_samples_give_the_peak_of_their_sums(tmp_path):
    table = [("time", "from", "to", "class", "Gbps")]
    table += [(datetime(2026, 3, 1, hour), "P", "Q", "gold", v) for hour, v in ((0, 2), (0, 3), (1, 4))]
    table += [(datetime(2026, 3, 1, 1), "P", "Q", "bulk", 1)]
    network = load(tmp_path, demands=workbook({"x": table}))
    assert rows(network.demands, "class", "volume") == [("gold", 5), ("bulk", 1)]
    dated = "from,to,gbps,date\nP,Q,3,2026-01-05\nP,Q,4,2026-02-11\n"
    for role, volume in (("time", 4), ("skip", 7)):
        assert list(load(tmp_path, demands=dated, columns=f"demands: date={role}").demands["volume"]) == [volume]


def test_a_time_by_another_name_gives_peaks_or_a_warning(tmp_path):
    body = "1,p,Q,5\n1,P,R,1\n2,P,Q,4\n2,P,R,2\n"
    assert list(load(tmp_path, demands="unix_time,from,to,gbps\n" + body).demands["volume"]) == [5, 2]
    assert warned(load(tmp_path, demands="run,from,to,gbps\n" + body.upper()), "for every 'run'")


def test_an_inventory_gives_states_and_shared_cables(tmp_path):
    text = (
        "Circuit ID,Side A,Side Z,Status,State,Cable ID,Commit rate (Kbps)\n"
        "c1,P,Q,Active,TX,K1,10000000\nc2,Q,R,Active,TX,K1;K2,\nc3,R,P,amber,OK,K3,\n"
        "c4,P,R,Offline,TX,K3,\nc5,P,—,Active,TX,,\n"
    )
    network = load(tmp_path, text, demands="from,to,Gbps\nP,Q,1\n")
    assert rows(network.links, "link") == [("c1",), ("c2",), ("c3",)]
    assert rows(network.srlgs) == [("K1", "c1"), ("K1", "c2")]
    assert network.links["commit rate (kbps)"][0] == 10
    assert warned(network, "not in service (1): P-R (Offline)") and warned(network, "'amber'")
    assert warned(network, "lack an end (1): 6")
    assert rows(load(tmp_path, text, srlgs="srlg,links\nbridge,c3;c4\n").srlgs) == [("bridge", "c3")]
    assert len(load(tmp_path, text, columns="Status=skip").links) == 4
    assert load(tmp_path, "from,to,cable\nP,Q,K1\nQ,P,K1\n").srlgs.empty


def test_sections_keep_their_capacities_and_metrics(tmp_path):
    text = (
        "INTERFACES_TABLE\nnode_object_name\tremote_node_object_name\tname\tcost\tcapacity    circuit_id\n"
        "P\tQ\ta\t20\t100 1\nP\tQ\tb\t30\t400 2\nQ   P   c   30  400 2\nQ\tP\td\t20\t100\t1\n\n"
        "DEMANDS_TABLE\nsource\tdest\ttraffic\tname\n\nRSVP_LSP_TABLE\nsource\tdest\tname\nP\tQ\tlsp\n"
    )
    assert rows(load(tmp_path, text).links, "link", "cost", "capacity") == [("1", 20, 100), ("2", 30, 400)]


def test_two_cables_at_one_circuit_are_a_link(tmp_path):
    text = "side_a_device,side_a_name,side_b_device,side_b_name,length,length_unit\nP,et-0,Q,et-0,3,km\n"
    text += ",W1: Termination A,Q,et-1,2,m\nR,et-0,,W1: Termination Z,2,m\n,W2: Termination A,P,et-1,2,m\n"
    network = load(tmp_path, text)
    assert rows(network.links.fillna(0), "link", "length") == [("P-Q", 3), ("Q-R", 0)]
    assert warned(network, "lack an end (1): 5")
