import re
from xml.etree import ElementTree

import pytest

import declsat
from declsat.model import diagram
from declsat.model.constraints import TemplateConstraint
from declsat.model.templates import TEMPLATES

needs_graphviz = pytest.mark.skipif(not diagram.has_graphviz(), reason="needs the extra 'draw'")


def texts(svg):
    return [each.text for each in ElementTree.fromstring(svg).iter("{http://www.w3.org/2000/svg}text")]


@pytest.mark.parametrize(
    ("template", "at_a", "at_b", "strokes", "symbol"),
    [
        ("Responded Existence", "dot", "none", 1, ""),
        ("Co-Existence", "dot", "dot", 1, ""),
        ("Alternate Response", "dot", "normal", 2, ""),
        ("Precedence", "none", "dotnormal", 1, ""),
        ("Chain Succession", "dot", "dotnormal", 3, ""),
        ("Not Co-Existence", "dot", "dot", 1, "‖"),
        ("Not Chain Response", "dot", "normal", 3, "‖"),
        ("Not Precedence", "none", "dotnormal", 1, "‖"),
        ("Choice", "none", "none", 1, "◇"),
        ("Exclusive Choice", "none", "none", 1, "◆"),
    ],
)
def test_the_notation(template, at_a, at_b, strokes, symbol):
    dot = diagram.diagram_dot(declsat.parse_model(f"{template}[a, b]"))
    tail, head, *tips, colours = re.search(
        r'(n\d) -> (n\d).* arrowtail=(\w+) arrowhead=(\w+) color="(.*?)"', dot
    ).groups()
    assert dict(zip((tail, head), tips, strict=True)) == {"n0": at_a, "n1": at_b}
    assert (colours.count("#"), "".join(re.findall("[‖◇◆]", dot))) == (strokes, symbol)


@needs_graphviz
def test_counts_conditions_names_branches_and_formulas_are_shown():
    rules = "Existence2[a]\nAbsence3[a]\nInit[b]\n# rule R-1\nResponse[a, {b, c}] |A.x > 1 |same y |0,2,bd\nLTLf: F d"
    svg, shown = diagram.diagram_svg(declsat.parse_model(rules))
    assert shown == [0, 1, 2, 3, 4]
    assert {"2..*", "0..2", "init", "R-1", "A.x > 1", "same y", "0,2,bd", "or", "c", "F d"} <= set(texts(svg))


@needs_graphviz
@pytest.mark.parametrize("name", ['<script>"&amp;</td>', "\\N \\G \\", "&x; ]]> é", "a\x00\x1b"])
def test_names_stay_text(name):
    rules = TemplateConstraint(TEMPLATES["Init"], (name,)), TemplateConstraint(TEMPLATES["Choice"], (name,), ("b",))
    svg, _ = diagram.diagram_svg(declsat.Model(rules), {1: "<i>"})
    assert {name.replace("\x00\x1b", "\\x00\\x1b"), "<i>"} <= set(texts(svg))


@needs_graphviz
def test_a_large_model_shows_its_marked_and_main_rules_and_says_so(tmp_path):
    model = declsat.parse_model("Not Succession[b, a]\nChoice[a, c]\nResponse[a, b]\nNot Response[c, a]\nInit[a]")
    svg, shown = diagram.diagram_svg(model, {3: "7 cases"}, max_rules=3)
    assert shown == [2, 3, 4]
    assert {"The 3 main rules of 5", "7 cases"} <= set(texts(svg))
    assert svg.count("violated") == 1
    with pytest.warns(declsat.DeclsatWarning, match="2 main rules of 5"):
        model.diagram(tmp_path / "model.png", max_rules=2)
    assert (tmp_path / "model.png").read_bytes().startswith(b"\x89PNG")
    assert "<svg" in model._repr_html_()


def test_without_graphviz_there_is_dot_and_a_table(monkeypatch, tmp_path):
    monkeypatch.setattr(diagram, "has_graphviz", lambda: False)
    model = declsat.parse_model("Response[a, b]")
    model.diagram(tmp_path / "model.dot")
    assert "<svg" not in model._repr_html_()
    for name, message in (("model.svg", "extra 'draw'"), ("model.jpg", "must end in")):
        with pytest.raises(declsat.OutputError, match=message):
            model.diagram(tmp_path / name)
    assert [path.read_text()[:7] for path in tmp_path.iterdir()] == ["digraph"]
