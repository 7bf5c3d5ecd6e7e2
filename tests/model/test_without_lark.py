"""Declare4Py installs lark-parser over lark, so neither can be relied on to work beside it."""

import subprocess
import sys

SCRIPT = """
import sys
sys.modules["lark"] = None  # Any import of it now fails.
import declsat
model = declsat.parse_model("Response[a, b] |A.x > 1 + 2 |same y |\\nLTLf: G(a as p -> F b{x = p.x})")
knobab = declsat.parse_model('"Response"("a", var "x" > 1, "b", true)')
trace = [{"concept:name": "a", "x": 5}]
print(declsat.alignment_cost(trace, model), declsat.alignment_cost(trace, knobab))
"""


def test_every_grammar_is_read_where_lark_is_broken():
    done = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, text=True)
    assert done.stdout.split() == ["2", "1"], done.stderr
