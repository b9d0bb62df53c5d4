"""An empty cell moves no other cell into its column, and an empty corner makes no matrix of a list."""

import pandas as pd
import pytest

from input_helpers import load, refusal, rows

LINKS = pd.DataFrame({"u": ["P", "Q", "R"], "v": ["Q", "R", "P"], "length": [40, None, 70], "capacity": [100, 400, 10]})
TRAFFIC = [("P", "R", 5), ("Q", "S", 7), ("R", "S", 2)]


def demands(folder, text):
    return sorted(rows(load(folder, demands=text).demands, "source", "target", "volume"))


@pytest.mark.parametrize(
    "text",
    [
        LINKS.to_csv(),
        LINKS.to_csv(sep="\t"),
        LINKS.to_csv(sep=" ", index=False),
        LINKS.to_string(index=False, na_rep=""),
        LINKS.assign(remark="").to_string(na_rep=""),
        "Fibres of the ring\n\n" + LINKS.to_string(index=False, na_rep=""),
        "from  to  length  capacity\nP     Q   40      100\nQ     R           400  # new\nR     P   70      10\n",
    ],
)
def test_a_missing_length_is_not_taken_from_the_next_column(tmp_path, text):
    network = load(tmp_path, text)
    assert rows(network.links.fillna({"length": 0}), "length", "capacity") == [(40, 100), (0, 400), (70, 10)]
    assert not any("short rows" in warning for warning in network.warnings)


def test_the_last_rows_of_an_uneven_list_set_no_columns(tmp_path):
    network = load(tmp_path, "from to length remark\nP    Q    86    own\nP R 20 leased\nQ    R    30    \n")
    assert rows(network.links, "length") == [(86,), (20,), (30,)]


def test_a_short_row_that_stands_in_no_columns_is_warned_of(tmp_path):
    network = load(tmp_path, "from to length capacity\nP Q 40 100\nQ R 400\nR P 70 10\n")
    assert any("short rows" in warning and warning.endswith("3.") for warning in network.warnings)


def test_a_row_may_end_before_its_remark(tmp_path):
    assert not load(tmp_path, "from to length remark\nP Q 40 leased\nQ R 55\nR P 70\n").warnings


@pytest.mark.parametrize(
    "text",
    [
        "Busy hour of March\n\tP\tQ\tR\tS\nP\t\t\t5\t\nQ\t\t\t\t7\nR\t\t\t\t\nS\t\t\t2\t\n",
        "to  P  Q  R  S\nP         5\nQ            7\nR\nS         2\n",
        ",Q,R,S\nP,,5,\nQ,,,7\nS,,2,\n",
        ",src,dst,gbps\n0,P,R,5\n1,Q,S,7\n2,S,R,2\n",
    ],
)
def test_sparse_traffic_keeps_its_pairs(tmp_path, text):
    assert demands(tmp_path, text) == TRAFFIC


@pytest.mark.parametrize("nodes", [4, 5, 6])
@pytest.mark.parametrize("save", [pd.DataFrame.to_csv, pd.DataFrame.to_string])
def test_numbers_may_head_a_matrix_of_all_or_some_nodes(tmp_path, save, nodes):
    ring = "from,to\n" + "".join(f"{i},{(i + 1) % nodes}\n" for i in range(nodes))
    matrix = pd.DataFrame([[0, 0, 5, 0], [0, 0, 0, 7], [0, 0, 0, 0], [0, 0, 0, 0]])
    network = load(tmp_path, ring, demands=save(matrix))
    assert rows(network.demands, "source", "target", "volume") == [("0", "2", 5), ("1", "3", 7)]


def test_nodes_named_like_ends_may_head_a_matrix(tmp_path):
    network = load(tmp_path, "from,to\nA,B\nB,C\nC,D\nD,A\n", demands=",A,B\nC,1,2\nD,3,0\n")
    assert sorted(network.demands["volume"]) == [1, 2, 3]


def test_a_lower_triangle_needs_no_empty_cells(tmp_path):
    assert demands(tmp_path, "to P Q R\nP 0\nQ 4 0\nR 5 6 0\n") == [("P", "Q", 4), ("P", "R", 5), ("Q", "R", 6)]


def test_other_short_rows_of_a_matrix_are_refused(tmp_path):
    message = refusal(tmp_path, demands="to P Q R\nP 0 4 5\nQ 0 6\nR 0\n")
    assert "row 3: the row has 2 of 3 numbers" in message


def test_the_header_of_an_empty_matrix_is_no_demand(tmp_path):
    assert "the columns are unclear" in refusal(tmp_path, demands=",P,Q,R\n")


def test_lengths_on_the_diagonal_are_warned_of(tmp_path):
    network = load(tmp_path, ",P,Q,R\nP,0,40,70\nQ,40,9,55\nR,70,55,0\n", columns="matrix")
    assert any("diagonal" in warning and warning.endswith("Q.") for warning in network.warnings)
