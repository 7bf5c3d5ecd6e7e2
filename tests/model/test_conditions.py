from datetime import UTC, datetime

import pytest

from declsat import DeclsatWarning, parse_model
from declsat.model.conditions import And, Arithmetic, Attribute, Comparison, Constant, Membership, Not, Or
from declsat.model.windows import Window
from declsat.values import Comparator

pytestmark = pytest.mark.filterwarnings("error::declsat.DeclsatWarning")


def condition(text, declarations=""):
    return parse_model(f"{declarations}\nResponse[a, b] | |{text} |")[0].correlation


def equals(key, value):
    return Comparison(Attribute("T", key), Comparator.EQ, Constant(value))


@pytest.mark.parametrize(
    "key",
    [
        "org:group",
        "Producer code",
        "price $",
        "Milieu (melding)",
        "start-date",
        "km/h",
        "done?",
        "weight [kg]",
        "order",
    ],
)
@pytest.mark.parametrize("sign", [" is ", "=", " == "])
def test_bare_keys(key, sign):
    assert condition(f"T.{key}{sign}5") == equals(key, 5)
    assert condition(f"({key}{sign}5)") == equals(key, 5)
    assert condition(f"same {key}") == Comparison(Attribute("A", key), Comparator.EQ, Attribute("T", key))


@pytest.mark.parametrize(
    ("written", "value"),
    [
        *((text, text) for text in ["orange", "notary", "android", "T", "OR", "?", "Value 3", "BUDGET OWNER", "N/A"]),
        *((text, text) for text in ["Application.written", "sales-1", "J (x)", "group1:v1", "it's", "R&D"]),
        ("5", 5),
        ("-2.5e3", -2500.0),
        ("TRUE", True),
        ("2024-01-31", datetime(2024, 1, 31, tzinfo=UTC)),
        ("2024-01-31T10:00:00+02:00", datetime(2024, 1, 31, 8, tzinfo=UTC)),
        ("'106'", "106"),
        ("“a and b”", "a and b"),
        (r'"x|y; #,] \"z\" CORP\tom"', 'x|y; #,] "z" CORP\\tom'),
    ],
)
def test_values(written, value):
    assert condition(f"T.k is {written}") == equals("k", value)
    assert condition(f"(T.k = {written}) AND T.j is u") == And((equals("k", value), equals("j", "u")))
    assert condition(f"T.k not in (u,{written})") == Membership(
        Attribute("T", "k"), (Constant("u"), Constant(value)), True
    )


def test_not_binds_tighter_than_and_which_binds_tighter_than_or():
    x, y, z = (equals(key, 1) for key in "xyz")
    assert condition("not T.x = 1 and T.y = 1 or T.z = 1") == Or((And((Not(x), y)), z))
    assert condition("T.x = 1 or not (T.y = 1 and B.z = 1)") == Or((x, Not(And((y, z)))))


def test_arithmetic_binds_as_usual():
    x = Attribute("A", "x")
    product = Arithmetic(Constant(2), "*", Constant(-3))
    assert condition("T.x > A.x -1 - 2*-3").right == Arithmetic(Arithmetic(x, "-", Constant(1)), "-", product)
    assert condition("T.x is -(A.x/2)").right == Arithmetic(Constant(0), "-", Arithmetic(x, "/", Constant(2)))
    assert condition("T.x is 2 * -3").right == product
    assert condition("T.age is 18 - 25") == equals("age", "18 - 25")
    assert condition("T.x is (5)") == equals("x", 5)
    assert condition("T.x-A.x > 0").left == Arithmetic(Attribute("T", "x"), "-", x)


def test_a_hyphen_before_a_number_is_never_settled_silently_by_a_guess():
    difference = Arithmetic(Attribute("A", "x"), "-", Constant(5))
    with pytest.warns(DeclsatWarning, match="line 2, column 27: 'x-5' is read as a subtraction"):
        assert condition("T.x > A.x-5").right == difference
    assert condition("T.x > A.x-5", "bind a: x").right == difference
    assert condition("T.x > A.x-5", "bind a: x-5").right == Attribute("A", "x-5")
    assert condition("x-5 > 0", "bind a: x").left == Arithmetic(Attribute("T", "x"), "-", Constant(5))
    assert condition("T.covid-19 is true") == equals("covid-19", True)


@pytest.mark.parametrize("text", ["T.x > 5 days", "T.x > $5", "T.amount > amount", "limit > A.amount"])
def test_text_where_a_key_or_number_is_likely_meant_gets_a_warning(text):
    with pytest.warns(DeclsatWarning, match="is read as text"):
        condition(text)


def test_a_hierarchy_member_may_stand_on_the_left():
    expected = Comparison(Constant("Staff"), Comparator.GE, Attribute("T", "role"))
    assert condition("Staff >= T.role", "hierarchy role: Nurse < Staff") == expected


@pytest.mark.parametrize(
    ("fields", "window"),
    [
        ("| | |0,5,d", Window(0, 5, "d")),
        ("| | 0.5 , 2 , Hours", Window(0.5, 2, "h")),
        ("|0,0,ms", Window(0, 0, "ms")),
        ("| | | |1,1,M |", Window(1, 1, "m")),
        ("||||", None),
    ],
)
def test_a_last_field_shaped_like_a_window_is_the_time(fields, window):
    assert parse_model(f"Response[a, b] {fields}")[0].window == window
