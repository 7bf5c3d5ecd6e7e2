import random
from itertools import pairwise

import pytest

from declsat import LogFile, read_batches, read_log

pytestmark = pytest.mark.filterwarnings("error::declsat.DeclsatWarning")


def random_traces(seed):
    chance = random.Random(seed)

    def event():
        return {"activity": "a"} | {key: chance.choice([0, 1, 2.5]) for key in "xy" if chance.random() < 0.3}

    return [[event() for _ in range(chance.randrange(6))] for _ in range(40)]


def payloads(log):
    return [[dict(event.payload) for event in trace] for trace in log]


@pytest.mark.parametrize("suffix", [".xes", ".csv", None])
@pytest.mark.parametrize(("carry", "keys"), [(True, "xy"), ("x", "x"), (["X", "y"], "xy"), (False, "")])
def test_each_event_takes_the_latest_earlier_value_of_its_case(tmp_path, suffix, carry, keys):
    source = log = read_log(random_traces(3))
    expected = payloads(log)
    for trace in expected:
        for before, payload in pairwise(trace):
            payload.update({key: before[key] for key in keys if key in before and key not in payload})
    if suffix:
        log.write(source := tmp_path / f"log{suffix}")
    assert payloads(read_log(source, carry=carry)) == expected


def test_a_carried_value_goes_before_the_cases_and_follows_the_sorted_order(file_of):
    path = file_of("case,activity,time,x,case:x\n1,c,2024-01-03,,9\n1,b,2024-01-02,5,9\n1,a,2024-01-01,,9")
    (batch,) = read_batches(LogFile(path, carry=True))
    assert batch.column("x").to_list() == [9, 5, 5]


def test_a_lifecycle_transition_is_not_carried(file_of):
    log = read_log(file_of("case,activity,lifecycle\n1,a,start\n1,b,"), carry=True)
    assert log.column("lifecycle").to_list() == ["start", None]
