"""Each fault gets its place and its cause."""

import pytest

from declsat import LimitError, ModelError, OptionError, limits, parse_model, read_model
from tests.model.samples import XML, xml_constraint, xml_model

# The text before ^ gives the column.
FAULTS = [
    ("^Respnse[a, b]", "Did you mean 'Response'?"),
    ("^Absense2[a]", "Did you mean 'Absence2'?"),
    ("^Response2[a, b]", "takes no count"),
    ("^Existence2[a, 3]", "two counts"),
    ("Response[^a]", "takes two activities, not 1"),
    ("Init[^a, b]", "quote a name that holds a comma"),
    ("Response^[a, b", "never closed"),
    ("Response[a, ^{b, c]", "never closed"),
    ("Response[a, ^]", "an activity is missing"),
    ("Response[a, b] ^A.x > 1", "starts with a '|'"),
    ("^Response(a, b)", "square brackets"),
    ("^Rule 1: Response[a, b]", "square brackets"),
    ("^activty a", "Did you mean 'activity'?"),
    ("^LTFL: F a", "starts with 'LTLf:'"),
    ("^hierachy role: a < b", "hierarchy role: Nurse < Staff"),
    ("^pos(a, 1, 1), payload(org:group, v, 1)", "positional language"),
    ("x: ^integer between 9 and 1", "above its end"),
    ("Init[a] | |;^-1", "cannot be negative"),
    ("Init[a] | |;^heavy", "must be a number"),
    ("Response[a, b] | | |^5,1,d", "after its end"),
    ("Response[a, b] | | |0,5,^dys", "Did you mean 'days'?"),
    ("Response[a, b] | | |^0,5", "min,max,unit"),
    ("Response[a, b] |^T.x > 1 | |", "only the activation"),
    ("Response[a, b] |^same x | |", "only the activation"),
    ("Response[a, b] |A.x > 1 || ^A.y > 1 | |", "write 'or'"),
    ("Existence[a] |A.x > 1 |^T.y > 1 |", "no field for"),
    ("Choice[a, b] | |^same x |", "cannot compare A with T"),
    ("Init[a] |A.x >^", "ends too early"),
    ("Init[a] |A.k is R and D^", "'D' is not compared"),
    ("Init[a] |A.k is ^u A.j is v", "Add 'and' or 'or'"),
    ('Init[a] |A.k is ^"u', "never closed"),
    ("Init[a] |^(A.x > 1", "never closed"),
    ("Init[a] |A.x > 1^,000", "1000.5"),
    ("Init[a] |A.d > ^01/02/2024", "2024-01-31"),
    ("Init[a] |A.d > ^2024-02-30", "not a date"),
    ("Init[a] |^abs(A.x) > 1", "no functions"),
    ("Init[a] |A.^x % 2 = 1", "cannot be read"),
    ("Init[a] |^C.x > 1", "A.key for the activation"),
    ("Init[a] |A.x + ^y > 1", "Is 'A.y' meant?"),
    ("Init[a] |(A.x, A.y) ^< (1, 2, 3)", "2 values with 3"),
    ("LTLf:^", "a formula is missing"),
    ("LTLf: G(a -> F^)", 'an activity of that name is "F"'),
    ("LTLf: G^(a -> F b", "never closed"),
    ("LTLf: a & ^& b", "cannot stand after '&'"),
    ("LTLf: F ER ^Triage", "quote a name with spaces"),
    ("LTLf: F a{x > ^q.x}", "no event is bound as 'q'"),
    ("LTLf: a{x > ^p.x} as p & b", "no event is bound as 'p'"),
    ("LTLf: (a as p & b) | c{x = ^p.x}", "no event is bound as 'p'"),
    ("LTLf: a as p & b{x in (1, ^p.x)}", "a list holds values"),
    ("LTLf: F a ^as p & b", "follows directly"),
    ("LTLf: b & a ^as p", "follows directly"),
]


@pytest.mark.parametrize(("marked", "cause"), FAULTS)
def test_a_faulty_line(marked, cause, tmp_path):
    path = tmp_path / "rules.decl"
    path.write_text("Init[a] | |\n\n" + marked.replace("^", ""))
    with pytest.raises(ModelError) as caught:
        read_model(path)
    assert str(caught.value).startswith(f"{path}, line 3, column {marked.index('^') + 1}: ")
    assert cause in str(caught.value)


def test_a_cycle_is_blamed_on_the_pair_that_closes_it():
    with pytest.raises(ModelError, match="line 3, column 18: the hierarchy has a cycle"):
        parse_model("hierarchy r: a < b\nhierarchy r: b < c\nhierarchy s: c < a\nhierarchy s: x < y")


@pytest.mark.parametrize(
    "text",
    [
        "Existence10001[a]",
        f"Existence[a, {'9' * 5000}]",
        "LTLf: F[99999] a",
        "LTLf: " + "!" * 101 + "a",
        "LTLf: " + "(" * 10**5,
        "LTLf: " + "a as p & " * 101 + "b",
        "Init[a] |" + "not " * 101 + "A.x > 1",
        "Init[a] |A.x > " + "1 + " * 101 + "1",
        '{"constraints": ' + "[" * 10**5,
        "<a>" * 101,
    ],
    ids=lambda text: text[:20],
)
def test_past_a_limit(text):
    with pytest.raises(LimitError, match=r"line 1\b.*the limit on (nesting|counts)"):
        parse_model(text)


def test_the_deepest_formula_can_still_be_printed_and_worded():
    model = parse_model("LTLf: " + "X(" * 100 + "a{" + "not (" * 100 + "x > 1" + ")" * 100 + "}" + ")" * 100)
    assert parse_model(model.to_decl()) == model
    assert model[0].sentence().count("not") == 99


def test_a_file_past_the_size_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_MODEL_BYTES", 10)
    (tmp_path / "m.decl").write_text("Init[a]\n" * 2)
    with pytest.raises(LimitError, match="limit on a model's size"):
        read_model(tmp_path / "m.decl")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"constraints": [\n{"template": "Init"}]}', 'line 2: constraint 1 needs a "template"'),
        ('{"constraints": [\n\n{"template": "Inti", "parameters": [["a"]]}]}', "line 3: unknown template 'Inti'"),
        ('{"constraints": [{"template": "Response", "parameters": [["a"]]}]}', "parameters of Response"),
        ('{"constraints": [\n', "line 2, column 1: this is not valid JSON"),
        ('{"rules": []}', 'a list named "constraints"'),
        (XML[:-40], r"line 7, column \d+: this is not well-formed XML"),
        (xml_model(xml_constraint("response", "", "a")), "line 5: Response needs two parameters"),
        (xml_model(xml_constraint("init", "[A.x &gt; ][][]", "a")), "line 5: the condition ends too early"),
        ('<!DOCTYPE m [<!ENTITY a "b">]><model>&a;</model>', "DOCTYPE"),
        ('<!DOCTYPE m SYSTEM "other.dtd"><model/>', "DOCTYPE"),
        ("<log><trace/></log>", "an XES event log"),
        ('"Init"("a", true, 1)\n"Response"("a", true, "b" true)', "line 2, column 27: 'true' cannot stand here"),
        ("/ alloy\n!TE0.task = a\nAbsence[a, 1]", "line 2, column 1: .* raw code for the Alloy solver"),
    ],
    ids=lambda text: text[:20],
)
def test_a_fault_in_another_format(text, message):
    with pytest.raises(ModelError, match=message):
        parse_model(text)


def test_what_is_not_a_model_file(tmp_path):
    (tmp_path / "rules.decl").write_bytes(b"Init[a]\n\0\0\0")
    (tmp_path / "log.csv").write_text("case,activity\n")
    for source, cause in [
        (tmp_path / "rule.decl", "Did you mean 'rules.decl'"),
        (tmp_path / "rules.decl", "line 2: this is a binary file"),
        (tmp_path / "log.csv", "an event log"),
        (tmp_path, "cannot read the model"),
        ("Response[a, b] |A.x > 1", "use parse_model"),
        (5, "not int"),
        ({"response": {"a": {}}}, "a pair of activities"),
    ]:
        with pytest.raises(ModelError, match=cause):
            read_model(source)


def test_an_unknown_dialect():
    with pytest.raises(OptionError, match="Did you mean 'alloy'"):
        parse_model("", dialect="aloy")


def test_a_path_is_not_parsed_as_an_empty_model():
    with pytest.raises(ModelError, match="Use read_model"):
        parse_model("/models/orders.decl")


def test_a_reversed_comparison_gets_the_list_of_signs():
    with pytest.raises(ModelError, match="The comparisons are"):
        parse_model("Existence[a] |A.x => 1 |")
