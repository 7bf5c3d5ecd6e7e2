"""Turns words over the automata's alphabet into cases with activities, attribute values and timestamps."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import TypeAlias

import numpy as np

from declsat.automata.letters import ActivityLetters, Alphabet, TruthPattern
from declsat.edits.compiled_model import CompiledModel
from declsat.generation.random_values import keys_near_event_time, random_times, sample_values, times_near, typical_gaps
from declsat.log.columns import ABSENT, NO_TIME, Column, Moments, Rows
from declsat.log.events import CASE_PREFIX, NAME_KEY, TIME_KEY
from declsat.log.log import Log
from declsat.model.conditions import attributes_in
from declsat.theory.atoms import Cell
from declsat.theory.csp import Unknown
from declsat.values import Value

_Edges: TypeAlias = dict[int, list[tuple[int, Rows]]]
"""By node of one level of a decision diagram: each node above that leads there, with the values that do."""

_MOST_SHARED_VALUES = 3


class Drafter:
    """Each event passes just the tests that its letter says. Whether it meets the other conditions is left to luck."""

    def __init__(
        self, compiled: CompiledModel, alphabet: Alphabet, values_per_key: int, random: np.random.Generator
    ) -> None:
        self._compiled, self._alphabet, self._random = compiled, alphabet, random
        model, self._gaps = compiled.model, typical_gaps(compiled.model)
        self._keys = {name: self._keys_of(name) for name in alphabet.of_activity}
        self._case_keys = [
            key for key in model.condition_keys if key.startswith(CASE_PREFIX) and key != CASE_PREFIX + NAME_KEY
        ]
        keys = dict.fromkeys([*(key for keys in self._keys.values() for key in keys), *self._case_keys])
        self._values = {key: sample_values(compiled, key, values_per_key, random) for key in keys}
        pairs = (reads for test in model.tests if len(reads := set(attributes_in(test))) > 1)
        self._correlated = {read.key for reads in pairs for read in reads}
        tested_alone = {key for letters in alphabet.of_activity.values() for key in letters.atoms}
        self._near_event_time = {
            key: gap for key, gap in keys_near_event_time(compiled).items() if key not in tested_alone
        }
        self._edges = {name: list(self._edges_of(letters)) for name, letters in alphabet.of_activity.items()}
        self.frequencies = np.zeros(len(alphabet.activities))
        """By letter. Activities are equally frequent, and so are the letters of one."""
        for name, levels in self._edges.items():
            nodes = np.array(list(levels[-1]) if levels else [0], dtype=np.int64)
            self.frequencies[alphabet.of_activity[name].first + nodes] = 1 / max(len(nodes), 1) / len(self._edges)

    def log_of(self, words: Sequence[Rows], cases: Sequence[str], starts: Rows) -> Log:
        random, lengths = self._random, np.array([len(word) for word in words], dtype=np.int64)
        letters, case_of = np.concatenate(words), np.repeat(np.arange(len(words)), lengths)
        activities = Column.of(self._alphabet.activities).take(letters).compact()
        shared = {key: self._shared_values(key, case_of) for key in self._values if key in self._correlated}
        codes: defaultdict[str, Rows] = defaultdict(lambda: np.full(len(letters), ABSENT))
        for code, name in enumerate(map(str, activities.values)):
            rows = np.flatnonzero(activities.codes == code)
            for key, some, allowed in self._allowed_values(name, letters[rows]):
                drawn = random.choice(allowed, len(chosen := rows[some]))
                wished = shared[key][chosen] if key in shared else drawn
                codes[key][chosen] = np.where(np.isin(wished, allowed), wished, drawn)
        times = random_times(starts, lengths, self._gaps, random)
        columns = {key: Column(own.astype(np.int32), self._values[key]) for key, own in codes.items()}
        for key in filter(codes.__contains__, self._near_event_time):
            near = times_near(times, case_of, self._near_event_time[key], random)
            columns[key] = Moments.column(np.where(codes[key] == ABSENT, NO_TIME, near))
        of_cases = {key.removeprefix(CASE_PREFIX): self._any_values(key, len(words)) for key in self._case_keys}
        names = [str(name) for name in activities.values]
        return Log(cases, np.append(0, np.cumsum(lengths)), names, activities.codes, times, columns, of_cases)

    def _any_values(self, key: str, count: int) -> Column:
        return Column(self._random.integers(len(self._values[key]), size=count, dtype=np.int32), self._values[key])

    def _keys_of(self, activity: str) -> list[str]:
        """What conditions read, and what the model binds to the activity and declares values for."""
        compiled = self._compiled
        bound = (key for key in compiled.model.bindings.get(activity, ()) if key in compiled.model.domains)
        keys = dict.fromkeys([*compiled.payload_keys(activity), *bound])
        return [key for key in keys if key not in (NAME_KEY, TIME_KEY) and not key.startswith(CASE_PREFIX)]

    def _edges_of(self, letters: ActivityLetters) -> Iterator[_Edges]:
        reached = [0]
        for key, level in zip(letters.atoms, letters.levels, strict=True):
            edges: _Edges = {}
            for pattern, codes in self._values_by_pattern(letters, key).items():
                for node in reached:
                    edges.setdefault(level[node][pattern], []).append((node, np.array(codes)))
            reached = list(edges)
            yield edges

    def _values_by_pattern(self, letters: ActivityLetters, key: str) -> dict[TruthPattern, list[int]]:
        """The theory solver adds a value for each pattern that no random one has."""
        values, found = self._values[key], defaultdict(list)
        for code, value in enumerate(values):
            found[tuple(atom.passes((value,)) for atom in letters.atoms[key])].append(code)
        for pattern in letters.settable[key]:
            if pattern not in found and (solved := self._solved(letters, key, pattern)) is not None:
                found[pattern].append(len(values))
                values.append(solved)
        return {pattern: found[pattern] for pattern in letters.settable[key] if pattern in found}

    def _solved(self, letters: ActivityLetters, key: str, pattern: TruthPattern) -> Value | None:
        literals, cell = letters.theory_literals(0, ((key, pattern),)), Cell(0, key)
        values, conflicts = self._compiled.theory.choose(
            literals, {cell: Unknown(self._compiled.domains[key])}, lambda _: None
        )
        return None if conflicts else values[cell]

    def _allowed_values(self, activity: str, letters: Rows) -> Iterator[tuple[str, Rows, Rows]]:
        """Keys, each with some of these events and the values they may have: a random path up the decision diagram."""
        own = self._alphabet.of_activity[activity]
        nodes = letters - own.first
        for key, edges in reversed(list(zip(own.atoms, self._edges[activity], strict=True))):
            below = nodes.copy()
            for node in np.unique(below).tolist():
                here = np.flatnonzero(below == node)
                taken = self._random.integers(len(edges[node]), size=len(here))
                for edge in np.unique(taken).tolist():
                    some = here[taken == edge]
                    nodes[some], allowed = edges[node][edge]
                    yield key, some, allowed
        for key in self._keys[activity]:
            if key not in own.atoms and self._values[key]:
                yield key, np.arange(len(letters)), np.arange(len(self._values[key]))

    def _shared_values(self, key: str, case_of: Rows) -> Rows:
        """For each event, one of the few values that its case keeps to, which `same` needs. Some cases keep to none."""
        random, cases = self._random, case_of.max(initial=0) + 1
        few = random.integers(len(self._values[key]) or 1, size=(cases, _MOST_SHARED_VALUES))
        counts = random.choice([0, 1, *range(1, _MOST_SHARED_VALUES + 1)], cases)[case_of]
        return np.where(counts > 0, few[case_of, (random.random(len(case_of)) * counts).astype(int)], ABSENT)
