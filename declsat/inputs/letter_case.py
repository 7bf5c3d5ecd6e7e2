"""The warning for verdicts that rest on values which differ only in letter case or spaces."""

from collections.abc import Collection, Iterator
from dataclasses import replace

from declsat.inputs.keys import loosely
from declsat.inputs.sensitivity import cases_text, verdicts, with_keys
from declsat.inputs.spellings import compared_texts, texts_under
from declsat.log.columns import Column
from declsat.log.log import Log
from declsat.model.model import Model
from declsat.values import Missing, Value


class LetterCase:
    """Gives all spellings of a text the same one, and sees whether a verdict changes."""

    def __init__(self, model: Model, missing: Missing) -> None:
        self._model, self._missing = model, missing
        self._constants = {text: None for texts in compared_texts(model).values() for text in texts}
        self._seen_constants: set[str] = set()
        self._found: list[tuple[int, str, str, str]] = []
        """For each batch: the number of cases, and one of them with its two spellings."""

    def add(self, log: Log) -> None:
        model = self._model
        texts = {text: None for key in model.condition_keys for text in texts_under(log, key)}
        self._seen_constants |= texts.keys() & self._constants.keys()
        # The model's spelling wins, since its conditions stay as they are.
        usual = {loosely(text): text for text in (*reversed(texts), *self._constants)}
        unusual = {text: usual[loosely(text)] for text in texts if text not in self._constants}
        respelt: dict[Value, Value] = {text: other for text, other in unusual.items() if other != text}
        if not respelt:
            return
        log = with_keys(log, model.condition_keys)

        def unified(column: Column) -> Column:
            return column.mapped(lambda value: respelt.get(value, value))

        alike = replace(
            log,
            event_columns={key: unified(column) for key, column in log.event_columns.items()},
            case_columns={key: unified(column) for key, column in log.case_columns.items()},
        )
        changes = (verdicts(log, model, model, self._missing) != verdicts(alike, model, model, self._missing)).any(
            axis=1
        )
        if changes.any():
            case = log.select([int(changes.argmax())])
            own = (text for key in model.condition_keys for text in texts_under(case, key) if text in respelt)
            text = next(own, str(next(iter(respelt))))  # With `in log`, it may be another case's.
            self._found.append((int(changes.sum()), case.cases[0], text, unusual[text]))

    def cautions(self, keys: Collection[str]) -> Iterator[str]:
        # A constant that the log never has in that spelling gets the warning about misspelt values.
        misspelt = self._constants.keys() - self._seen_constants
        if found := [entry for entry in self._found if entry[3] not in misspelt]:
            _, case, text, usual = found[0]
            cases = cases_text(sum(entry[0] for entry in found))
            yield (
                f"in {cases} a verdict rests on values that differ only in letter case or spaces, such as {text!r} and "
                f"{usual!r} in case {case!r}. They count as different. If they are the same, spell them alike."
            )
