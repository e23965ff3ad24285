"""Reading what a function returns."""

from pytest import approx


def values_of(report):
    assert report[0] == ["quantity", "value", "lower", "upper", "note"]
    return {row[0]: row[1] for row in report[1:]}


def bounds_of(report, key):
    return next(row[2:4] for row in report if row[0] == key)


def warnings_of(report):
    return " ".join(row[1] for row in report if row[0] == "warning")


def columns_of(table):
    return {name: list(cells) for name, *cells in zip(*table, strict=True)}


def picked(result, at):
    """The cell of a result that a worked example names."""
    if not isinstance(result, list | tuple):
        return result
    return next(row[1] for row in result if row[0] == at) if isinstance(at, str) else result[at[0]][at[1]]


def assert_example(found, example):
    expected = example.expected
    assert found == (expected if isinstance(expected, str) else approx(expected, rel=example.tolerance))
