"""The experiments' own logic. Their full runs need the public data and the peers."""

import math
from itertools import product

import pytest

import declsat
from declsat.log.moves import RepairStatus

pytest.importorskip("resource", reason="the experiments need a POSIX system")

from benchmarks import pddl
from benchmarks.__main__ import main
from benchmarks.page import Page
from benchmarks.repairing import Bounds, check_bounds


@pytest.mark.parametrize(("template", "count"), pddl.AUTOMATA)
def test_the_planners_automata_accept_what_align_accepts(template, count):
    automaton = pddl.AUTOMATA[template, count]

    def accepts(word):
        state = 0
        for letter in word:
            if (state := automaton.rows[state]["abc".index(letter)]) is None:
                return False
        return state not in automaton.rejecting

    words = [list(word) for length in range(5) for word in product("abc", repeat=length)]
    model = declsat.parse_model(
        f"{template}{count}[a]" if template in ("Existence", "Absence") else f"{template}[a, b]"
    )
    assert list(map(accepts, words)) == declsat.align(words, model, engine="relational").conforms.tolist()


@pytest.mark.parametrize(("low", "high", "clashes"), [(3, 3, 0), (1, math.inf, 0), (2, 2, 1), (4, 9, 1)])
def test_repairs_disagree_if_no_optimum_fits_both(low, high, clashes):
    page = Page()
    check_bounds(
        page, "costs", [{0: Bounds(RepairStatus.OPTIMAL, 3, 3)}, {0: Bounds(RepairStatus.FEASIBLE, low, high)}]
    )
    assert page.disagreements == clashes == page.markdown().count("DISAGREEMENT")


def test_an_experiment_without_its_data_does_not_lose_the_others(tmp_path, capsys):
    assert main(["--data", str(tmp_path), "--out", str(tmp_path), "--quick", "discovery", "long-trace"]) == 2
    assert "sepsis.xes.gz is missing" in capsys.readouterr().err
    assert "All 3 verdicts of both engines agree" in (tmp_path / "long-trace.md").read_text()
