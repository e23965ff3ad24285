"""The Aralia fault trees beside RePyability, which gets its gates as the dictionaries that it takes."""

import math

from benchmarks.timing import race
from ideg_xl.functions import RBD_CUT_SET_COUNT, RBD_UNRELIABILITY
from tests.support.data import further_case


def _beside(name):
    from repyability import FaultTree

    table, gates, events = further_case(f"tree_{name}")[0], {}, {}
    for own, kind, k, inputs, probability in table[1:]:
        if kind == "event":
            events[own] = probability
        else:
            gates[own] = ("vote", int(k), inputs.split()) if kind == "atleast" else (kind, inputs.split())
    cases = {
        "count of cut sets": (
            lambda: RBD_CUT_SET_COUNT(table),
            lambda: len(FaultTree(gates, events).minimal_cut_sets()),
        )
    }
    if name == "baobab1":
        cases["probability"] = (
            lambda: RBD_UNRELIABILITY(table, 0),
            lambda: FaultTree(gates, events).top_event_probability(),
        )
    for case, (ours, theirs) in cases.items():
        assert math.isclose(ours(), theirs())
        yield race(f"`{name}`, {case}", ours, "RePyability", theirs, 3 if name == "baobab1" else 1)


def trees():
    for name in ("baobab1", "baobab2", "chinese", "das9202", "das9203", "das9204", "das9205"):
        yield from _beside(name)


ALL = (trees,)
