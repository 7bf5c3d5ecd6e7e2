"""A warning comes just where a verdict may mislead, once per cause, however the log is cut into batches."""

import warnings

import pytest

from declsat import align, parse_model, repair

SAME_USER = "Not Co-Existence[Create, Approve] | |same user"


def event(activity, **payload):
    return {"activity": activity, **payload}


def checked(log, text, call=align, **options):
    model = parse_model(text)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = call(log, model, **options)
    return result, [str(each.message) for each in caught]


def pair(first, second):
    return [event("Create", user=first), event("Approve", user=second)]


@pytest.mark.parametrize("events_per_batch", [1, 100])
@pytest.mark.parametrize(
    ("log", "rule", "words"),
    [
        ([pair("kim", None), pair("kim", "lee"), pair("lee", None)], SAME_USER, ["2 cases", "'user' on 'Approve'"]),
        ([[event("Admit", age=81), event("Assess")]], "Response[Assess, Admit] |A.age > 70", ["--carry", "'age'"]),
        ([[event("a", x=1)], [event("a")]], "Existence[a] |A.x > 0", ["1 case", "case '1'", "not exist"]),
        ([[event("a", x=1), event("a")]], "Absence[a] |sum(x of all a) > 5", ["'x' on 'a'"]),
        ([pair("lee", "kim"), pair("kim", "KIM ")], SAME_USER, ["'KIM '", "'kim'", "case '1'"]),
        ([pair("Zoe Lee", "Zoe\N{NO-BREAK SPACE}Lee")], SAME_USER, ["letter case or spaces"]),
        ([[event("a", x="ok")], [event("a", x="OK")]], "Existence[a] |A.x is ok", ["'OK'", "1 case"]),
        ([[event("a", x="OK")]], "Existence[a] |A.x is ok", ["Did you mean 'OK'?"]),
        ([[event("a", x="Northwind")]], "Absence[a] |A.x is Nortwind", ["Did you mean 'Northwind'?"]),
        ([["Pay"], ["pay "]], "Existence[Pay]", ["'Pay' also as 'pay '"]),
        (
            [[event("a", **{"lifecycle:transition": step}) for step in ("start", "complete")]],
            "Absence2[a]",
            ["--lifecycle complete"],
        ),
    ],
)
def test_one_warning_names_the_cause(log, rule, words, events_per_batch):
    result, (message,) = checked(log, rule, events_per_batch=events_per_batch)
    assert [word for word in words if word not in message] == []
    assert result.to_dict()["warnings"] == [message]


@pytest.mark.parametrize(
    ("log", "rule"),
    [
        ([[event("a", x=1), event("a")]], "Existence[a] |A.x > 0"),
        ([[event("a", x=1)], [event("a")]], "Absence[a] |exist x and A.x > 0"),
        ([[event("a", x=1), event("b")]], "Response[a, b] |A.x > 0"),
        ([pair("kim", "lee"), pair("KIM", "lee")], SAME_USER),
        ([[event("a", x="User_12")]], "Absence[a] |A.x is User_13"),
        ([[event("a", **{"lifecycle:transition": step}) for step in ("start", "complete")]], "Existence[a]"),
    ],
)
def test_a_doubt_that_changes_no_verdict_is_quiet(log, rule):
    assert checked(log, rule)[1] == []


@pytest.mark.parametrize("events_per_batch", [1, 100])
def test_a_key_is_read_in_the_spelling_of_the_whole_log(events_per_batch):
    rule, options = "Absence[a] |A.amount > 100", {"events_per_batch": events_per_batch}
    result, (message,) = checked([[event("b")], [event("a", AMOUNT=900)]], rule, **options)
    assert (result.traces.cost.tolist(), "'amount' as 'AMOUNT'" in message) == ([0, 1], True)
    result, _ = checked([[event("a", AMOUNT=900)], [event("a", amount=900)]], rule, **options)
    assert result.traces.cost.tolist() == [0, 1]
    result, (message,) = checked([[event("a", AMOUNT=900)], [event("a", Amount=900)]], rule, **options)
    assert (result.cost, "Both 'AMOUNT' and 'Amount'" in message) == (0, True)


def test_repair_sets_the_key_that_the_log_has():
    text = "amount: integer between 100 and 999\nExistence[a]\nAbsence[a] |A.amount > 100"
    result, _ = checked([[event("a", Amount=900)]], text, repair)
    assert result.repairs[0].moves[0].values == {"Amount": 100}


def test_null_as_a_word_gets_one_warning():
    with pytest.warns(UserWarning, match="not exist"):
        assert checked([[event("a", x="u")], [event("a")]], "Absence[a] |A.x is null")[1] == []


@pytest.mark.parametrize(("zone", "count"), [(None, 1), ("UTC", 0), ("Europe/Rome", 0)])
def test_times_without_a_zone_under_a_calendar_with_one(tmp_path, zone, count):
    (path := tmp_path / "log.csv").write_text("case,activity,time\n1,a,2024-05-06 08:00\n1,b,2024-05-06 09:00")
    _, messages = checked(path, "calendar Mon-Fri 09:00-17:00 Europe/Rome\nResponse[a, b] | | |0,4,bh", timezone=zone)
    assert ["--timezone Europe/Rome" in message for message in messages] == [True] * count
