import datetime as dt

import pytest

from ideg_xl.errors import InputError
from ideg_xl.functions import RBD_RELIABILITY, RBD_STRUCTURE

BLOCK_ROWS = [["block", "model"], *([name, "Weibull(2, 1)"] for name in "ABC"), ["D", None]]


@pytest.mark.parametrize(
    ("grid", "message"),
    [
        ([["A", "X"]], 'row 1, column 2: "X" is not in the block table'),
        ([["A", "D"]], 'blocks, row 5, column 2: The block "D" has no model'),
        ([["A", "B"], [None, "C"]], "row 2, column 2.*ambiguous.*move it left"),
        ([["A", "B", "C"], ["A", None, "C"]], "row 2, column 3.*ambiguous"),
        (["A", "B", "3oo2"], "row 3, column 1: 3 out of 2"),
        (["A", "B", "2oo3"], "row 3, column 1.*has 2"),
        (["A", "standby", "B"], "row 2, column 1: A marker must stand alone"),
        (["A", "B", "C", "2/3"], "row 4.*write 2oo3"),
        (["A", "B", "C", dt.datetime(2026, 2, 3)], "row 4.*write 2oo3"),
        (["A", "B", "standby(switch=95)"], "between 0 and 1"),
        (["A", "A", "standby"], 'row 3.*"A" is in this standby'),
        ([["A", None, "A"], ["B"], ["standby"]], '"A" is in this standby'),
        ([["One:"], ["A", "Two"], ["Two:"], ["One"]], 'row 4, column 1: The diagram "One" contains itself'),
        ([["from", "to"], ["in", "A"], ["B", "out"]], "row 1, column 1: No path"),
        ([["from", "to"], ["in", "A"], ["A", "out"], ["A", "B"]], 'row 4, column 2: "B" lies on no path'),
        ([["from", "to"], ["in", "A"], ["A", None]], "row 3, column 2.*missing"),
        ([["A", 500]], "row 1, column 2.*mean=500"),
        ([["A", "#REF!"]], "row 1, column 2.*#REF!"),
        ([None], "no block"),
        ([row for n in range(30) for row in ([f"d{n}:"], [f"d{n + 1}"])], "nested more than 20"),
    ],
)
def test_a_bad_diagram_names_the_cell(grid, message):
    with pytest.raises(InputError, match=message):
        RBD_RELIABILITY(grid, 1, BLOCK_ROWS)


def test_the_echo():
    grid = [["A", "B", ".", "A", None, "C"], [None], ["c", "───", "─┘", "B"], [None, None, None, "2OO2"]]
    assert RBD_STRUCTURE(grid, BLOCK_ROWS) == "series(parallel(series(A, B), C), series(A, B), C)"


@pytest.mark.parametrize("marker", ["2 de 3", "2 out of 3"])
def test_a_vote_in_words(marker):
    assert RBD_RELIABILITY([[0.9], [0.9], [0.9], [marker]], 1) == pytest.approx(3 * 0.81 * 0.1 + 0.729)
