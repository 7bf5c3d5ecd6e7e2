"""A model made ready for repair: its forms, what they read, and which values edits may use."""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from functools import cached_property, lru_cache

from declsat.edits.cases import Case, Plan
from declsat.edits.footprint import activities_seen_by, has_window, is_timed, reads_of, reads_times
from declsat.edits.lowering import Lowering, formula_of, on_empty_trace
from declsat.edits.problem import KeyUse, RepairProblem, domains_of
from declsat.edits.until_form import Activities, Counting, Form, StrictUntil, forms_in
from declsat.log.events import CASE_PREFIX, NAME_KEY, TIME_KEY
from declsat.model.conditions import SELF, Attribute, Comparison, Constant, aggregates_in, all_of, conjuncts, events_in
from declsat.model.constraints import TemplateConstraint
from declsat.model.formulas import Atom, atoms_in
from declsat.model.translation import translate
from declsat.theory.atoms import CASE, Cell, TheoryAtom
from declsat.theory.csp import Unknown, known
from declsat.theory.domains import ValueDomain
from declsat.theory.solver import TheorySolver
from declsat.values import Comparator, Value

_UNUSED = KeyUse()


class CompiledModel:
    """Each part is made when it is first needed, so that the work falls within the timeout."""

    def __init__(self, problem: RepairProblem) -> None:
        self.problem, self.costs, self.model = problem, problem.costs, problem.model
        self.order = self.model.value_order(problem.missing)
        self.lowering = Lowering(self.order)
        self._forms: dict[int, Form] = {}
        self.theory = TheorySolver()
        self.passes = lru_cache(maxsize=100_000, typed=True)(lambda atom, *values: atom.passes(values))
        self.equals = lru_cache(maxsize=20_000, typed=True)(self._equals)
        self.reads_times = reads_times(self.model)
        self.reads_names = NAME_KEY in self.model.condition_keys
        keys = {*self.model.condition_keys, *problem.uses}
        self._case_keys = {key for key in keys if key.startswith(CASE_PREFIX) or self.use(key).on_cases_only}
        self._insertable: dict[Activities, list[tuple[tuple[str, ...], int]]] = {}

    def form(self, rule: int) -> Form:
        if (form := self._forms.get(rule)) is None:
            form = self._forms[rule] = self.lowering.rule(self.model[rule], self.problem.vacuous == "violated")
        return form

    @cached_property
    def forms(self) -> list[Form]:
        return [self.form(rule) for rule in range(len(self.model))]

    @cached_property
    def violated_by_empty_trace(self) -> list[int]:
        must_activate = self.problem.vacuous == "violated"
        formulas = (formula_of(constraint, must_activate) for constraint in self.model)
        return [rule for rule, formula in enumerate(formulas) if not on_empty_trace(formula)]

    @cached_property
    def atoms(self) -> dict[str, dict[str, list[TheoryAtom]]]:
        """By activity and key."""
        atoms: dict[str, dict[str, list[TheoryAtom]]] = {}
        for activity, key, test in reads_of(self.model):
            atoms.setdefault(activity, {}).setdefault(key, []).append(self.lowering.atom(test))
        return atoms

    @cached_property
    def all_atoms(self) -> list[TheoryAtom]:
        return list(dict.fromkeys(atom for keys in self.atoms.values() for each in keys.values() for atom in each))

    @cached_property
    def texts(self) -> dict[str, set[Value]]:
        """By key, the texts that it is compared with."""
        texts: dict[str, set[Value]] = {}
        for atom in self.all_atoms:
            for read in atom.reads:
                texts.setdefault(read.key, set()).update(each for each in atom.constants if isinstance(each, str))
        return texts

    @cached_property
    def domains(self) -> dict[str, ValueDomain]:
        return domains_of(self.problem, self.order, self.all_atoms)

    @cached_property
    def mildest_first(self) -> list[str]:
        """The activities, starting with those whose insertion is least likely to break a constraint."""
        mentions: Counter[str] = Counter()
        for constraint in self.model:
            if not isinstance(constraint, TemplateConstraint):
                mentions.update(name for atom in atoms_in(constraint.formula) for name in atom.activities)
            else:
                mentions.update(constraint.first + constraint.second)
                mentions.update(name for side in constraint.obligations for name in side.trigger.activities * 3)
        return sorted(self.problem.activities, key=mentions.__getitem__)

    def affected_by(self, edited: Collection[str | None]) -> set[int]:
        """The constraints whose verdict can change by edits to these activities, or with None to the case."""
        if not edited or None in edited:
            return set(range(len(self.model)) if edited else ())
        return set(self._readers[None]).union(*(self._readers.get(name, ()) for name in edited))

    @cached_property
    def with_windows(self) -> set[int]:
        return {rule for rule, constraint in enumerate(self.model) if has_window(constraint)}

    @cached_property
    def _readers(self) -> dict[str | None, list[int]]:
        """By activity, the constraints that name it; and under None, those that see every event."""
        readers: dict[str | None, list[int]] = {None: []}
        for rule, constraint in enumerate(self.model):
            for name in activities_seen_by(constraint) or [None]:
                readers.setdefault(name, []).append(rule)
        return readers

    def insertable(self, activities: Activities) -> list[tuple[tuple[str, ...], int]]:
        """Those of the activities that may be inserted, in groups of one price."""
        if activities not in self._insertable:
            groups: dict[tuple[int, str], list[str]] = {}
            for name in self.mildest_first:
                if (activities is None or name in activities) and (price := self.costs.insert(name)) is not None:
                    groups.setdefault((price, name if self.reads_names else ""), []).append(name)
            self._insertable[activities] = [(tuple(names), price) for (price, _), names in groups.items()]
        return self._insertable[activities]

    def _equals(self, key: str, value: Value) -> TheoryAtom | None:
        """The test for the value; None if no edit can set it."""
        test = Comparison(Attribute(SELF, key), Comparator.EQ, Constant(value))
        return TheoryAtom(test, self.order) if self.domains[key].admits(value) else None

    def use(self, key: str) -> KeyUse:
        return self.problem.uses.get(key, _UNUSED)

    def cell(self, case: Case, event: int, key: str) -> Cell:
        """The cell that a condition reads under `key` on this event. No edit hides an attribute of the case."""
        if key in self._case_keys:
            return Cell(CASE, key)
        inherits = event < len(case) and key in case.attributes and case.value(Cell(event, key)) is None
        return Cell(CASE if inherits else event, key)

    def payload_keys(self, activity: str) -> list[str]:
        """The keys that conditions read on this activity and that an inserted event sets itself."""
        return [key for key in self.atoms.get(activity, ()) if self.is_settable(key)]

    def is_settable(self, key: str) -> bool:
        return key not in (NAME_KEY, TIME_KEY) and key not in self._case_keys

    def reads_only_case(self, atom: TheoryAtom) -> bool:
        """Whether the atom comes out the same on every event of a case, whatever the edits."""
        return not self.problem.open_case and all(read.key in self._case_keys for read in atom.reads)

    def unknown(self, case: Case, cell: Cell, activity: str | None) -> Unknown:
        """The cell as an edit may fill it. Only a new event may go without a value, if no domain is declared."""
        domain = self.domains[cell.key]
        if 0 <= cell.event < len(case):
            return Unknown(domain, activity, known(case.value(cell)))
        return Unknown(domain, activity, optional=domain.declared is None and cell.key not in case.attributes)

    def cost_of(self, case: Case, plan: Plan) -> int:
        costs, names = self.costs, case.activities
        prices = [
            *(costs.delete(names[position]) for position in plan.deleted),
            *((costs.insert if new.source is None else costs.shift)(new.activity) for new in plan.inserted),
            *(costs.modify(names[event], key) for event, key in plan.modified),
        ]
        return plan.penalty + sum(price or 0 for price in prices)

    def extremes(self, seeker: StrictUntil | Counting) -> list[Form]:
        """Forms that all finite traces obey, and that end an endless chain of witnesses for the form."""
        owners = (self.model[rule] for rule, form in sorted(self._forms.items()) if seeker in forms_in(form))
        atoms = [atom for constraint in owners for atom in atoms_in(translate(constraint))]
        later, sought = (seeker.later, seeker.goal) if isinstance(seeker, StrictUntil) else (True, seeker.operand)
        if sought.may_hold is None or sought.temporal:
            atoms.append(Atom(self.problem.activities))
        return [self.lowering.extreme(atom, later) for atom in _unjoined(atoms)]


def _unjoined(atoms: Iterable[Atom]) -> Sequence[Atom]:
    """The atoms without the parts of their conditions that read other events or the clock."""

    def own_part(atom: Atom) -> Atom:
        own = (part for part in conjuncts(atom.condition) if events_in(part) <= {SELF} and not is_timed(part))
        parts = (part for part in own if not any(aggregates_in(part)))
        return Atom(atom.activities, all_of(*parts))

    return list(dict.fromkeys(map(own_part, atoms)))
