"""Fault trees, cut sets and common cause, against published trees, enumeration and closed forms."""

import math
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.stats import binom

from ideg_xl.errors import InputError
from ideg_xl.functions import (
    RBD_CUT_SET_COUNT,
    RBD_CUT_SETS,
    RBD_IMPORTANCE,
    RBD_MTTF,
    RBD_RELIABILITY,
    RBD_SIMULATE,
    RBD_STRUCTURE,
    RBD_UNRELIABILITY,
)
from tests.support.data import further_case
from tests.support.results import columns_of, values_of

HEADER = ["name", "type", "k", "inputs", "probability"]
ARALIA = ("chinese", "baobab1", "baobab2", "das9202", "das9203", "das9204", "das9205")


def events(**chances):
    return [[name, "event", None, None, chance] for name, chance in chances.items()]


@pytest.mark.parametrize("name", ARALIA)
def test_the_aralia_trees(name):
    tree, _, answers = further_case(f"tree_{name}")
    assert RBD_UNRELIABILITY(tree, 1) == approx(answers["probability"], rel=1e-6)
    assert RBD_CUT_SET_COUNT(tree) == answers["cut_sets"]
    listed = columns_of(RBD_CUT_SETS(tree, 1, None, 100_000))
    assert {str(int(order)): listed["order"].count(order) for order in set(listed["order"])} == answers["by_order"]
    assert sum(listed["probability"]) == approx(answers["rare_event_sum"], rel=1e-6)
    assert columns_of(RBD_CUT_SETS(tree, 1))["probability"] == approx(listed["probability"][:100])


@st.composite
def trees(draw):
    """The gates, inputs first, as (name, k, inputs); and the events' chances."""
    chances = {f"e{at}": draw(st.sampled_from([0, 0.01, 0.2, 0.37, 0.9, 1])) for at in range(draw(st.integers(1, 7)))}
    names, gates, count = list(chances), [], draw(st.integers(1, 5))
    for at in range(count):
        inputs = draw(st.lists(st.sampled_from(names), min_size=1, max_size=4, unique=True))
        if at == count - 1:
            inputs += [name for name in names if name not in inputs and all(name not in gate[2] for gate in gates)]
        gates.append((f"g{at}", draw(st.integers(1, len(inputs))), inputs))
        names.append(f"g{at}")
    return gates, chances


@given(trees())
def test_against_enumeration(tree):
    gates, chances = tree

    def occurs(failed):
        failed = set(failed)
        for name, k, inputs in gates:
            failed |= {name} if len(failed.intersection(inputs)) >= k else set()
        return gates[-1][0] in failed

    cuts = [set(own) for size in range(8) for own in combinations(chances, size) if occurs(own)]
    top = sum(math.prod(q if name in cut else 1 - q for name, q in chances.items()) for cut in cuts)
    minimal = {frozenset(cut): math.prod(map(chances.get, cut)) for cut in cuts if not any(own < cut for own in cuts)}
    table = [HEADER, *([name, "atleast", k, " ".join(inputs), None] for name, k, inputs in gates), *events(**chances)]
    found = columns_of(RBD_CUT_SETS(table, 0))
    assert (RBD_UNRELIABILITY(table, 0), RBD_CUT_SET_COUNT(table)) == approx((top, len(minimal)))
    # One time and several are computed in different ways.
    assert [RBD_RELIABILITY(table, 0), *RBD_RELIABILITY(table, [[0, 1]])[0]] == approx([1 - top] * 3)
    assert RBD_UNRELIABILITY(table, [[0, 1]])[0] == approx([top] * 2)
    assert dict(
        zip((frozenset(each.split(", ")) for each in found["blocks"]), found["probability"], strict=True)
    ) == approx(minimal)
    assert columns_of(RBD_CUT_SETS(table, 0, None, 2))["probability"] == approx(sorted(minimal.values())[::-1][:2])


def test_a_bridges_cut_sets_and_their_shares():
    links = [
        ["from", "to"],
        *map(str.split, ["in A", "in B", "A C", "B D", "A E", "B E", "E C", "E D", "C out", "D out"]),
    ]
    found = columns_of(RBD_CUT_SETS(links, 0, [[name, 0.9] for name in "ABCDE"]))
    assert {"".join(sorted(each.split(", "))) for each in found["blocks"]} == {"AB", "CD", "ADE", "BCE"}
    assert found["share"] == approx(np.array([0.01, 0.01, 0.001, 0.001]) / 0.02152)


def test_countless_cut_sets_are_counted_and_ranked():
    grid = [[0.9] * 9 + [0.5 + row / 1000] for row in range(60)]
    assert RBD_CUT_SET_COUNT(grid) == approx(1e60)
    best = math.prod(0.5 - row / 1000 for row in range(60))
    assert columns_of(RBD_CUT_SETS(grid, 0, None, 2))["probability"] == approx(
        [best, best * 0.1 / 0.441], rel=1e-9, abs=0
    )


def test_a_standby_stage_is_one_member_and_no_single_point():
    found = columns_of(
        RBD_CUT_SETS([["A", None, 0.99], ["B"], ["standby"]], 1, [[n, "Exponential(rate=1)"] for n in "AB"])
    )
    assert (found["order"], found["probability"]) == ([2, 1], approx([1 - 2 / math.e, 0.01]))


def test_a_tree_in_portuguese_with_spaces_in_names_and_lives_in_the_blocks():
    tree = [
        ["Nome", "Tipo", "Entradas", "Descrição"],
        ["Sem água", "OU", "Bombas; Válvula", "topo"],
        ["Bombas", "E", "Bomba 1 Bomba 2"],
        ["Válvula", "evento"],
    ]
    blocks = [["bloco", "modelo", "probabilidade"], *([f"Bomba {n}", "Exponential(mean=10)", None] for n in (1, 2))]
    blocks.append(["Válvula", None, 0.1])
    assert RBD_RELIABILITY(tree, 10, blocks) == approx(0.9 * (1 - (1 - 1 / math.e) ** 2))
    assert RBD_STRUCTURE(tree, blocks) == "Sem água: OR\n  Bombas: AND\n    Bomba 1\n    Bomba 2\n  Válvula"


def test_trees_and_diagrams_hold_each_other_and_share_parts():
    grid = [
        ["Main:"],
        ["Trip", "a"],
        ["Trip:"],
        HEADER,
        ["top", "and", None, "a Pair"],
        *events(a=0.2),
        ["Pair:"],
        [0.5],
        [0.5],
    ]
    assert RBD_RELIABILITY(grid, 0) == approx(0.8)


def test_a_tiny_probability_keeps_its_digits():
    tree = [HEADER, ["top", "or", None, "a b"], *events(a=1e-18, b=3e-19)]
    assert RBD_UNRELIABILITY(tree, 0) == approx(1.3e-18, rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("rows", "problem"),
    [
        ([["top", "or", None, "g a"], ["g", "and", None, "h a"], ["h", "or", None, "g"]], r"row 4.*loop: g → h → g"),
        ([["top", "or", None, "top a"]], r"row 2.*loop"),
        ([["top", "or", None, "a"], [], ["other", "or", None, "a"]], r"row 4.*top, other"),
        ([["top", "or", None, "a b"]], r'row 2.*"b" is no gate'),
        ([["top", "or", None, "b"], *events(b=0.1)], r'row 4.*"a" is an input of no gate'),
        ([["top", "atleast", 2, "a"]], r"row 2.*from 1 to 1"),
        ([["top", "atleast", 2, "a A"]], r"row 2.*twice"),
        ([["top", "or", 2, "a b"], *events(b=0.1)], r"row 2.*does not fit"),
        ([["top", "xor", None, "a"]], r"row 2.*xor"),
        ([["top", "or", None, "a", 0.5]], r"row 2.*takes no probability"),
        ([["top", None, None, "a"]], r"row 2.*give its type"),
        ([["top", "or", None, "a b"], *events(b=5)], r"row 3.*from 0 to 1"),
        ([["top", "or", None, "a b"], *events(b=None)], r"row 3.*no model"),
        ([["top", "or", None, "a", None, "b"]], r"row 2.*no header"),
        ([*([f"g{at}", "or", None, f"g{at + 1}"] for at in range(5000)), ["g5000", "or", None, "a"]], "200 deep"),
        (events(**{f"e{at}": 0.1 for at in range(10_001)}), "10,000 rows"),
    ],
)
def test_a_faulty_tree_is_refused_with_its_row(rows, problem):
    with pytest.raises(InputError, match=problem):
        RBD_UNRELIABILITY([HEADER, *rows, *events(a=0.1)], 1)


def test_the_deepest_and_the_widest_trees_are_computed():
    chain = [[f"g{at}", "or", None, f"g{at + 1} e{at}" if at < 199 else "e199"] for at in range(200)]
    assert RBD_RELIABILITY([HEADER, *chain, *events(**{f"e{at}": 0.01 for at in range(200)})], 0) == approx(0.99**200)
    names = [f"e{at}" for at in range(4999)]
    wide = [HEADER, ["top", "and", None, "any z"], ["any", "or", None, " ".join(names)]]
    assert RBD_CUT_SET_COUNT([*wide, *events(z=0.1, **dict.fromkeys(names, 0.1))]) == 4999


def test_lines_with_backups_and_a_vote_across_their_mains():
    """With every main decided before any backup, this would take 2 ** 60 decisions."""
    lines, q = range(60), 0.01
    rows = [
        ["top", "or", None, " ".join(["supply", *(f"line{at}" for at in lines)]), None],
        ["supply", "atleast", 3, " ".join(f"main{at}" for at in lines), None],
        *([f"line{at}", "and", None, f"main{at} backup{at}", None] for at in lines),
        *events(**{f"{kind}{at}": q for at in lines for kind in ("main", "backup")}),
    ]
    works = sum(math.comb(60, down) * (q * (1 - q)) ** down * (1 - q) ** (60 - down) for down in range(3))
    assert RBD_RELIABILITY([HEADER, *rows], 1) == approx(works)


@pytest.mark.parametrize("times", [1, [[1, 2]]])
def test_two_gates_that_are_too_large_only_together(times):
    names = [f"e{at}" for at in range(500)]
    singly = [["singly", "atleast", 250, " ".join(names), None]]
    paired = [
        ["paired", "atleast", 80, " ".join(f"pair{at}" for at in range(250)), None],
        *([f"pair{at}", "and", None, f"e{2 * at} e{2 * at + 1}", None] for at in range(250)),
    ]
    halves = events(**dict.fromkeys(names, 0.5))
    assert RBD_UNRELIABILITY([HEADER, *singly, *halves], 1) == approx(binom.sf(249, 500, 0.5))
    assert RBD_UNRELIABILITY([HEADER, *paired, *halves], 1) == approx(binom.sf(79, 250, 0.25))
    with pytest.raises(InputError, match="too interconnected"):
        RBD_UNRELIABILITY([HEADER, ["top", "or", None, "singly paired", None], *singly, *paired, *halves], times)


@pytest.mark.parametrize("blank", [None, "", " , "])
def test_a_gate_with_no_inputs_says_so(blank):
    rows = [HEADER, ["top", "or", None, "A G", None], ["G", "and", None, blank, None], *events(A=0.1)]
    with pytest.raises(InputError, match=r"row 3.*no inputs"):
        RBD_UNRELIABILITY(rows, 1)


@pytest.mark.parametrize("name", ["Pump  1", "Pump\N{NO-BREAK SPACE}1"])
def test_a_pasted_name_is_found_in_a_list(name):
    rows = [HEADER, ["top", "and", None, f"{name}, Z", None], *events(**{name: 0.1}, Z=0.2)]
    assert RBD_UNRELIABILITY(rows, 1) == approx(0.02)


def test_the_published_beta_factor():
    case, _, answers = further_case("beta_factor")
    trains = [[f"pump{n}", f"valve{n}"] for n in range(case["trains"])]
    blocks = [["block", "model", "common_cause", "beta"]]
    blocks += [[name, 1 - case["q"], name[:-1], case["beta"]] for train in trains for name in train]
    assert RBD_UNRELIABILITY(trains, 0, blocks) == approx(answers["probability"], rel=1e-6)
    found = columns_of(RBD_CUT_SETS(trains, 0, blocks))
    assert (found["order"], sum(found["probability"])) == ([1] * 2 + [3] * 8, approx(answers["rare_event_sum"]))
    assert columns_of(RBD_IMPORTANCE(trains, 0, blocks))["block"][0] == "common cause (pump)"


@pytest.mark.parametrize(("marker", "mean"), [([], 2 - 1 / 1.9), ([["standby"]], 1 + 0.9)])
def test_a_common_cause_takes_its_share_of_the_failure_rate(marker, mean):
    blocks = [["block", "failure rate", "Common cause", "Beta"], ["A", 1, "pumps", "10%"], ["B", 1, "Pumps", None]]
    assert RBD_MTTF([["A"], ["B"], *marker], blocks) == approx(mean, rel=1e-6)


@pytest.mark.parametrize(
    ("columns", "lives"),
    [
        ({"beta": 2, "eta": 10}, 3),
        ({"beta": 2, "eta": 10, "beta factor": 0.5}, 2),
        ({"shape": 2, "scale": 10, "common_cause": "g", "beta": 0.5}, 2),
    ],
)
def test_beta_beside_a_scale_is_a_shape(columns, lives):
    found = RBD_RELIABILITY([["A"]], 5, [["block", "quantity", *columns], ["A", 3, *columns.values()]])
    assert found == approx(math.exp(-0.25 * lives))


@pytest.mark.parametrize(
    "header",
    [("Event", "Probability"), ("id", "Failure probability"), ("Código", "Indisponibilidade"), ("block", "F")],
)
def test_a_chance_of_failure_never_passes_for_a_reliability(header):
    tree = [HEADER, ["top", "or", None, "A"]]
    assert RBD_UNRELIABILITY(tree, 1, [list(header), ["A", 0.001]]) == approx(0.001)
    with pytest.raises(InputError, match="probability"):
        RBD_UNRELIABILITY(tree, 1, [[header[0], "Odds"], ["A", 0.001]])


def test_the_units_of_trees_reach_each_other_and_the_repairs():
    main = [["Main:"], [*HEADER[:4], "MTBF (h)"], ["top", "or", None, "a Sub"], *events(a=1000)]
    sub = [["Sub:"], [*HEADER[:4], "MTBF (days)"], ["low", "or", None, "b"], *events(b=10)]
    assert RBD_MTTF([*main, *sub]) == approx(1 / (1 / 1000 + 1 / 240))
    report = RBD_SIMULATE([*main, *sub], [["block", "repair (days)"], ["a", 2], ["b", 0]], 1e5, 50)
    assert values_of(report)["availability"] == approx(1000 / 1048, abs=3e-3)


@pytest.mark.parametrize(
    ("second", "problem"),
    [
        ([0.8, "g", None], "different lives"),
        ([0.9, "g", 0.2], "two beta"),
        ([0.9, None, 0.1], "needs a group"),
        ([0.9, "h", None], "needs a beta"),
        ([0.9, "h", 0.1], "No other block"),
        ([0.9, "h", 10], "from 0 to 1"),
    ],
)
def test_a_faulty_group_is_refused_with_its_row(second, problem):
    with pytest.raises(InputError, match=f"row 3.*{problem}"):
        RBD_RELIABILITY(
            [["A"], ["B"]],
            0,
            [["block", "model", "common_cause", "beta"], ["A", 0.9, "g", 0.1], ["B", *second], ["C", 0.9, "g", None]],
        )
