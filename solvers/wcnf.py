"""Problems as WCNF files, the format of the MaxSAT Evaluation, and as PySAT formulas."""

import bz2
import codecs
import gzip
import io
import lzma
import os
import zlib
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pysat.formula import WCNF

from declsat import limits
from declsat.errors import LimitError, SolverError
from declsat.runtime.files import whole_file
from declsat.solvers.interface import Clause, Problem

MAX_VARIABLES = 100_000_000
"""A SAT solver reserves memory for every variable up to the highest."""

_WEIGHT_LIMIT = 2**63
"""Other solvers hold the sum of the weights, and the top above it, in a signed 64-bit integer."""

_OPENERS: dict[str, Callable[..., Any]] = {".gz": gzip.open, ".xz": lzma.open, ".bz2": bz2.open}


def to_pysat(problem: Problem) -> WCNF:
    """A copy as a PySAT formula. Soft clauses of weight 0 are left out, since PySAT may take them as hard."""
    formula = WCNF()
    formula.nv = problem.variables
    formula.hard = [list(clause) for clause in problem.hard]
    formula.soft = [list(clause) for clause, weight in problem.soft if weight]
    formula.wght = [weight for _, weight in problem.soft if weight]
    formula.topw = sum(formula.wght) + 1
    return formula


def wcnf_lines(problem: Problem, comments: Iterable[str] = (), *, header: bool = False) -> Iterator[str]:
    """The file's lines, with their ends: as since 2022, or with `header` in the older form with `p wcnf` and a top."""
    soft = [(clause, weight) for clause, weight in problem.soft if weight]
    top = sum(weight for _, weight in soft) + 1
    if top >= _WEIGHT_LIMIT:
        raise LimitError(
            "the weights of a WCNF file must sum to less than 2^63, and scaled to whole numbers these do not. "
            "Use weights and costs that are smaller, or have fewer decimals."
        )
    for comment in comments:
        yield f"c {''.join(char if char.isprintable() else ascii(char)[1:-1] for char in comment)}\n"
    if header:
        yield f"p wcnf {problem.variables} {len(problem.hard) + len(soft)} {top}\n"
    for clause in problem.hard:
        yield _line(top if header else "h", clause)
    for clause, weight in soft:
        yield _line(weight, clause)


def write_wcnf(
    problem: Problem, path: str | os.PathLike[str], comments: Iterable[str] = (), *, header: bool = False
) -> None:
    """Write the file whole or not at all, compressed if its name says so."""
    with whole_file(path) as draft, _opener(path)(draft, "wt", encoding="utf-8", newline="") as file:
        file.writelines(wcnf_lines(problem, comments, header=header))


def read_wcnf(path: str | os.PathLike[str]) -> Problem:
    """Read either form of WCNF, plain or as .gz, .xz or .bz2."""
    reader = _WcnfReader(os.fspath(path))
    try:
        with _opener(path)(path, "rb") as data:
            # Only comments can hold more than ASCII, so the code page does not matter.
            encoding = "utf-16" if data.peek(2)[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE) else "utf-8-sig"
            with io.TextIOWrapper(data, encoding, errors="replace") as file:
                return reader.read(file)
    except (OSError, EOFError, lzma.LZMAError, zlib.error) as error:
        raise SolverError(f"cannot read the file: {getattr(error, 'strerror', None) or error}", reader.file) from error


def _opener(path: str | os.PathLike[str]) -> Callable[..., Any]:
    return _OPENERS.get(Path(path).suffix.lower()) or open


def _line(weight: int | str, clause: Clause) -> str:
    return " ".join(map(str, (weight, *clause, "0\n")))


@dataclass
class _WcnfReader:
    file: str
    problem: Problem = field(default_factory=Problem)
    line: int = 0
    top: int | None = None
    announced_clauses: int | None = None

    def read(self, lines: Iterable[str]) -> Problem:
        size = 0
        for self.line, text in enumerate(lines, 1):
            size += len(text)
            if size > limits.MAX_DECOMPRESSED_BYTES:
                raise LimitError(f"the file is past the limit of {limits.MAX_DECOMPRESSED_BYTES:,} bytes", self.file)
            words = text.split()
            if words[:1] == ["p"]:
                self._header(words)
            elif words and not words[0].startswith("c"):
                self._clause(words)
        if not size:
            raise SolverError("the file is empty", self.file)
        found = len(self.problem.hard) + len(self.problem.soft)
        if self.announced_clauses not in (None, found):
            raise SolverError(
                f"the header announces {self.announced_clauses} clauses, but there are {found}", self.file
            )
        return self.problem

    def _header(self, words: list[str]) -> None:
        if words[1:2] != ["wcnf"] or len(words) not in (4, 5):
            raise self._error("expected the header 'p wcnf VARIABLES CLAUSES TOP'")
        if self.announced_clauses is not None or self.problem.hard or self.problem.soft:
            raise self._error("there can be only one header, before the clauses")
        variables, self.announced_clauses, *top = self._integers(words[2:])
        self.top = top[0] if top else None
        self._allow_variable(variables)

    def _clause(self, words: list[str]) -> None:
        weight = None if words[0] == "h" else self._integers(words[:1])[0]
        clause = self._integers(words[1:])
        if not clause or clause.pop() != 0 or 0 in clause:
            raise self._error("a line holds one clause: a weight or 'h', the literals, and a closing 0")
        self._allow_variable(max(map(abs, clause), default=0))
        if weight is None or (self.top is not None and weight >= self.top):
            self.problem.hard.append(clause)
        elif weight < 0:
            raise self._error(f"the weight {weight} is negative")
        else:
            self.problem.soft.append((clause, weight))

    def _allow_variable(self, variable: int) -> None:
        if variable > MAX_VARIABLES:
            raise LimitError(f"variable {variable} is past the limit of {MAX_VARIABLES:,}", self.file, self.line)
        self.problem.variables = max(self.problem.variables, variable)

    def _integers(self, words: list[str]) -> list[int]:
        numbers = []
        for word in words:
            try:
                numbers.append(int(word))
            except ValueError:
                raise self._error(f"expected an integer, not {word[:40]!r}") from None
        return numbers

    def _error(self, cause: str) -> SolverError:
        return SolverError(cause, self.file, self.line)
