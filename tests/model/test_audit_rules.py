"""Names, aggregates and durations as text, and the warnings that a model alone can earn."""

import io
import random
import warnings

import pytest

from declsat import parse_model, read_model
from declsat.errors import DeclsatError, DeclsatWarning, ModelError, OptionError
from declsat.model.conditions import Aggregate, Attribute, Constant, Duration, operands_in

pytestmark = pytest.mark.filterwarnings("error")

SOUND = [
    "sum(amount of all Invoice where same item) > A.amount",
    "A.amount<SUM(T.amount of ALL {Invoice, Credit note})/count(later Invoice where T.x > 1 and (A.y=2 or same z))",
    'count(all Payment Handled in log where same "Permit ID" and T.kind in (u, v)) > 1',
    "A.x-max(date of birth of earlier Bill of Lading) >= 90s",
    'min("of all" of later "where (in log)") = 0 and avg(x of all Log in) in (1, 2)',
    'A.n is count(all a where T.note is "a ) b")',
    'A.end - A.start is 2h or A.end - A.start in (1d, 90m, "2h")',
    "(count(all a), A.x) >= (2, 1)",
    "A.time:timestamp > A.start + 1.5 days or 15m <= A.end - A.start",
]


def activation(text, declarations=""):
    return parse_model(f"{declarations}\nAbsence[a] |{text}")[0].activation


def operands(text, declarations=""):
    return list(operands_in(activation(text, declarations)))


def warnings_of(text):
    with pytest.warns(DeclsatWarning) as caught:
        parse_model(text)
    return [str(each.message) for each in caught]


@pytest.mark.parametrize("text", SOUND)
def test_conditions_read_back_also_as_formulas(text):
    model = parse_model(f"Response[a, b] |{text} |same x |")
    assert model.aggregates or any(isinstance(each, Duration) for each in operands(text))
    assert parse_model(model.to_decl()) == model
    as_formula = parse_model(f"LTLf: {model[0].to_ltlf()}")
    assert (as_formula.aggregates, as_formula[0].to_ltlf()) == (model.aggregates, model[0].to_ltlf())


def test_the_parts_of_an_aggregate():
    total = operands("sum(net value of all {a, b c} in log where same k and T.x > 0) > 1")[0]
    assert (total.function, total.key, total.scope, total.activities) == ("sum", "net value", "all", ("a", "b c"))
    assert (
        total.in_log
        and total.same_keys == ("k",)
        and total.filter == parse_model("Choice[a, b] | |x > 0")[0].correlation
    )
    model = parse_model("Absence[z] |sum(v of all y where same k) > A.x")
    assert (model.activities, set(model.condition_keys)) == (("z", "y"), {"v", "k", "x"})


@pytest.mark.parametrize(
    ("text", "at", "message"),
    [
        ("sum(amount of Invoice) > 1", "Invoice", "all, earlier or later"),
        ("sum(amount of al Invoice) > 1", "al ", "Did you mean 'all'"),
        ("sum(amount of previous Invoice) > 1", "previous", "Did you mean 'earlier'"),
        ("count(erlier Invoice) > A.x", "count", "which events count"),
        ("count(Invoice where same x) > 1", "Invoice", "all, earlier or later"),
        ("sum(all Invoice) > 1", "all", "needs a key"),
        ("sum(of all Invoice) > 1", "of", "key is missing"),
        ("sum(amount of all) > 1", ")", "activity is missing"),
        ("count(amount of all Invoice) > 1", "amount", "takes no key"),
        ("summ(amount of all Invoice) > 1", "summ", "Did you mean 'sum'"),
        ("average(amount of all Invoice) > 1", "average", "Did you mean 'avg'"),
        ("A.x is median(amount of all Invoice)", "median", "count, sum, min, max or avg"),
        ("sum(price * units of all Line) > 1", "price", "one key"),
        ("sum(amount of all Invoice > 1", "(", "never closed"),
        ("count(all a, b) > 1", "a, b", "{a, b}"),
        ("count(all Invoice where) > 1", ")", "condition is missing"),
        ("count(all Invoice same item) > 1", "same", "'where'"),
        ("count(all Invoice in the log) > 1", "in the", "'in log'"),
        ("count(all Invoice where same x in log) > 1", "in log", "before 'where'"),
        ("count(earlier Invoice in log) > 1", "earlier", "goes with 'all'"),
        ("count(all Invoice in log where T.x > A.x) > 1", "T.x", "same KEY"),
        ("count(all a where T.x > count(all b)) > 1", "count(all b", "do not nest"),
        ("A.x > sum(amount)", "sum", "which events count"),
        ("A.count(all Invoice) > 1", "count", "without A."),
        ("A.x in (count(all a), 2)", "count", "stands alone"),
        ("count(all Invoice)", None, "not compared"),
        ("A.end - A.start > 2w", "w", "unit of a duration"),
        ("A.end > A.start + 2bd", "bd", "goes in a window"),
    ],
)
def test_a_faulty_aggregate_or_duration_is_an_error_with_its_place(text, at, message):
    line = f"Absence[a] |{text}"
    with pytest.raises(ModelError, match=message) as raised:
        parse_model(f"Init[a]\n{line}")
    assert raised.value.line == 2
    assert at is None or line[raised.value.column - 1 :].startswith(at)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("Response[a, b] | |count(all c) > 1", "first field"),
        ("LTLf: G(a as inv -> F b{count(all c where T.x = inv.x) > 0})", "Bound events"),
    ],
)
def test_an_aggregate_reads_only_its_own_event(line, message):
    with pytest.raises(ModelError, match=message):
        parse_model(line)


def test_names_that_only_look_like_aggregates_keep_their_meaning():
    assert operands("A.sum(amount) > 1")[0] == operands('"sum(amount)" > 1')[0] == Attribute("A", "sum(amount)")
    assert operands("sum(amount) > 1")[0] == Attribute("A", "sum(amount)")
    assert operands("count(all items) > 1", "bind a: count(all items)")[0] == Attribute("A", "count(all items)")
    for label in ("Fee (all inclusive)", "max(3)", "max (out of range)"):
        assert operands(f"A.kind is {label}")[1] == Constant(label)
    assert list(parse_model("Absence[a] |sum(amount) > 1 and A.max(x) > 1").doubtful_keys) == ["sum(amount)"]
    assert isinstance(operands("max (x of all a) > 1")[0], Aggregate)


def test_a_duration_is_seconds_only_beside_dates():
    seconds = [
        operands(f"A.end - A.start > {text}")[2].value for text in ("90s", "15m", "2h", "3d", "1.5ms", "2 hours")
    ]
    assert seconds == [90, 900, 7200, 259_200, 0.0015, 7200]
    assert [each.value for each in operands("A.x - 1 is 2m or A.x - 1 in (1h)") if isinstance(each, Duration)] == [
        120,
        3600,
    ]
    assert operands("A.size = 5m")[1] == operands("A.size is 5m")[1] == operands('A.x - 1 = "5m"')[2] == Constant("5m")
    assert "duration only beside a date" in warnings_of("Absence[a] |A.wait > 2h")[0]


def test_damaged_text_gives_an_error_or_a_model_that_reads_back():
    rng = random.Random(0)
    lines = [f"Absence[a] |{text}" for text in SOUND] + ["calendar Mon-Fri 09:00-17:00 UTC", "# rule R: d\nInit[a]"]
    for _ in range(1500):
        text = rng.choice(lines)
        start = rng.randrange(len(text))
        text = (
            text[:start] + rng.choice(["", *'(){}", :-', " of ", " all ", "count("]) + text[start + rng.randrange(4) :]
        )
        with warnings.catch_warnings(action="ignore"):
            try:
                model = parse_model(text)
            except DeclsatError as error:
                assert error.line, text
            else:
                assert parse_model(model.to_decl()) == model, text


def test_a_comment_names_the_next_constraint():
    model = parse_model(
        '# rule SoD-1: Nobody: not even "they"\n# a note\nactivity a\nInit[a]\nEnd[a]\n#Rule ISO:9001\nLTLf: F a\n'
        '# rule "a: b": "\\u{a}"\nAbsence[b] |A.x > 1\n# rules are rules\nAbsence[c]'
    )
    assert [(each.name, each.description) for each in model] == [
        ("SoD-1", 'Nobody: not even "they"'),
        (None, None),
        ("ISO:9001", None),
        ("a: b", "\n"),
        (None, None),
    ]
    assert parse_model(model.to_decl()) == model
    assert [model.position_of(rule) for rule in ("ISO:9001", 2, "3", "rule 3", "LTLf: F a")] == [2] * 5
    assert (model["SoD-1"], model.cite(0), model.cite(1)) == (model[0], "SoD-1", "rule 2")
    with pytest.raises(OptionError, match="Did you mean 'SoD-1'"):
        model.position_of("sod1")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("# rule R\nInit[a]", "also given on line 1"),
        ("# rule R", "no constraint follows"),
        ("Absence[a] |A.user is null", "not exist"),
        ("Absence[a] |A.user != None or A.user in (u, NULL)", "not exist"),
        ('Absence[a] |A.user = ""', "not exist"),
        ("Response[a, b] | | |0,0,s", "ProM reads 0,0 as no limit"),
    ],
)
def test_one_cause_gets_one_warning(line, message):
    (warning,) = warnings_of(f"{line}\n" * 3)
    assert message in warning and "such places" in warning


def test_what_is_plainly_meant_gets_no_warning():
    model = parse_model('risk: none, high\nAbsence[a] |A.risk is none and A.x is "null"\nResponse[a, b] | | |0,0,ms')
    assert len(model) == 2


def test_sentences():
    model = parse_model(
        "Absence[Order] |sum(amount of all Invoice where same item) > A.amount\n"
        "Response[a, b] |count(all a in log) = 1 and A.end - A.start > 2h | |0,2,bd"
    )
    assert [each.sentence() for each in model] == [
        "There is no Order for which the total amount of all Invoice events with the same item is over its amount",
        "Every a for which the number of a events in the log is 1 and it has end minus start over 2 hours is followed "
        "by b within 2 working days",
    ]


def test_minerfuls_csv(tmp_path):
    rows = [
        "'Constraint';'Template';'Activation';'Target';'Support'",
        "'AtMostOne(it's; new)';'AtMostOne';'it's; new';;0.7",
        "'Precedence(a, b)';'Precedence';'b';'a';1.0",
        "'ChainPrecedence(a, b)';'ChainPrecedence';'a';'b';1.0",
        "'Response(a, {b,c})';'Response';'a';'{b,c}';1.0",
    ]
    (path := tmp_path / "model.csv").write_text("\n".join(rows), encoding="utf-16")
    expected = 'Absence2["it\'s; new"]\nPrecedence[a, b]\nChain Precedence[a, b]\nResponse[a, {b, c}]'
    assert read_model(path) == read_model(path, dialect="minerful") == parse_model(expected)
    assert parse_model('Constraint,Template,Activation,Target\n"Init(a, b)",Init,"a, b",')[0].first == ("a, b",)
    resaved = "sep=,\n\"'Target'\", 'Template' ,'Activation'\n'a', 'Precedence' ,'b'\n,,"
    assert parse_model(resaved) == parse_model("Precedence[a, b]")
    with pytest.raises(ModelError, match="line 2, column 1: Response needs an activation and a target"):
        parse_model(f"{rows[0]}\n'Response(a)';'Response';'a'")


def test_a_legacy_encoding_can_be_named():
    data = "Init[Заказ]".encode("cp1251")
    with pytest.raises(ModelError, match=r"line 1.*--model-encoding"):
        read_model(io.BytesIO(data))
    assert read_model(io.BytesIO(data), encoding="cp1251").activities == ("Заказ",)
    with pytest.warns(DeclsatWarning, match=r"Windows-1252.*--model-encoding"):
        assert read_model(io.BytesIO("Init[Prüfung]".encode("cp1252"))).activities == ("Prüfung",)
