"""Each constraint of the cookbook passes a case that keeps its rule, and fails one that breaks it."""

import re
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest

from declsat import align, parse_model
from declsat.values import spelled

PAGE = (Path(__file__).parents[2] / "docs" / "cookbook.md").read_text(encoding="utf-8")
CONSTRAINTS = dict(re.findall(r"(?m)^\| ([^|`]+) \| `([^`]+)` \|$", PAGE))
FRIDAY_NOON = datetime(2024, 5, 3, 12, tzinfo=UTC)
# An event is `activity,key=value@hours after Friday noon`. A `/` starts another case.
CASES = {
    "Every order is shipped": ("Order Ship", "Ship Order"),
    "Each item ordered is shipped": ("Order,item=x Ship,item=x", "Order,item=x Ship,item=y"),
    "Nothing is paid without approval": ("Approve Pay Pay", "Pay Approve"),
    "Each payment has an approval of its own": ("Approve Pay Approve Pay", "Approve Pay Pay"),
    "Nothing is shipped after a cancellation": ("Ship Cancel", "Cancel Ship"),
    "A case is paid at most once": ("Pay", "Pay Pay"),
    "A case is accepted or rejected, not both": ("Reject", "Accept Reject"),
    "A case ends in one of two ways": ("Pay Cancel", "Pay Order"),
    "A change is approved again before payment": ("Change Approve Pay Change", "Approve Change Pay Approve"),
    "Nobody approves their own order": ("Order,user=u Approve,user=v", "Order,user=u Approve,user=u"),
    "Large payments need a manager's approval": (
        "Pay,amount=1000 Approve,role=manager Pay,amount=1001",
        "Approve,role=clerk Pay,amount=1001",
    ),
    "Two different people approve": ("Approve,user=u Approve,user=v", "Approve,user=u Approve,user=u"),
    "Every approval names its user": ("Approve,user=u", "Approve,user=u Approve"),
    "Net and tax add up": ("Invoice,net=0.1,tax=0.2,gross=0.3", "Invoice,net=0.1,tax=0.2,gross=0.31"),
    "An invoice is at most 2% over its order": (
        "Order,item=x,amount=100 Invoice,item=x,amount=102",
        "Order,item=x,amount=100 Invoice,item=x,amount=102.01",
    ),
    "Invoices do not add up to more than the order": (
        "Order,item=x,amount=10 Invoice,item=x,amount=6 Invoice,item=y,amount=6",
        "Order,item=x,amount=10 Invoice,item=x,amount=6 Invoice,item=x,amount=6",
    ),
    "Never more is refunded than was paid so far": (
        "Pay,amount=5 Refund,amount=2 Refund,amount=3",
        "Pay,amount=5 Refund,amount=3 Refund,amount=3 Pay,amount=5",
    ),
    "Each bid is higher than all before it": ("Bid,amount=1 Bid,amount=2", "Bid,amount=2 Bid,amount=2"),
    "No third reminder within 7 days": ("Remind@0 Remind@99 Remind@169", "Remind@0 Remind@99 Remind@168"),
    "No vendor uses an invoice number twice": (
        "Invoice,vendor=u,number=7 / Invoice,vendor=v,number=7",
        "Invoice,vendor=u,number=7 / Invoice,vendor=u,number=7",
    ),
    "No vendor gets over 50,000 in all": (
        "Pay,vendor=u,amount=30000 / Pay,vendor=v,amount=30000",
        "Pay,vendor=u,amount=30000 / Pay,vendor=u,amount=30000",
    ),
    "Ship within 5 days": ("Order@0 Ship@120", "Order@0 Ship@121"),
    "Approve within two working days": ("Order@0 Approve@107", "Order@0 Approve@108"),
    "Answer within 4 office hours": ("Ask@10 Answer@62", "Ask@10 Answer@63"),
    "No payment in the 2 days after a change of account": ("Change@0 Pay@49", "Change@0 Pay@48"),
    "Pay by the due date": ("Invoice,due=2024-05-05@0 Pay@36", "Invoice,due=2024-05-05@0 Pay@37"),
    "A review takes at most 2 hours": ("Review,start=2024-05-03T12:00@2", "Review,start=2024-05-03T12:00@3"),
}


def event(text):
    text, _, hours = text.partition("@")
    activity, *pairs = text.split(",")
    values = {key: spelled(value) for key, value in (pair.split("=") for pair in pairs)}
    return {"concept:name": activity, "time:timestamp": FRIDAY_NOON + timedelta(hours=int(hours or 0)), **values}


def test_every_rule_has_its_cases():
    assert CONSTRAINTS.keys() == CASES.keys()


@pytest.mark.filterwarnings("ignore::declsat.errors.DeclsatWarning")
@pytest.mark.parametrize("rule", CASES)
def test_a_constraint_means_its_rule(rule):
    model = parse_model(CONSTRAINTS[rule].replace("\\|", "|"))
    logs = ([[event(each) for each in case.split()] for case in log.split("/")] for log in CASES[rule])
    assert [align(log, model).cost > 0 for log in logs] == [False, True]
