"""What `describe` found."""

from collections.abc import Iterator

from declsat.cli.views.lines import FAINT, STRONG, Lines, Styled, section_view, sentence, stacked
from declsat.describing.description import Description
from declsat.describing.outline import facts, headline, sections

_LABEL_WIDTH = 13


def overview(found: Description, top: int | None) -> Lines:
    opening = stacked(sentence(headline(found), STRONG), *(_labelled(*fact) for fact in facts(found).items()))
    return stacked(opening, *map(section_view, sections(found, top)), spaced=True)


def _labelled(label: str, fact: str) -> Lines:
    def lines(width: int) -> Iterator[list[Styled]]:
        for index, line in enumerate(sentence(fact).at_width(width - _LABEL_WIDTH)):
            yield [(("" if index else label).ljust(_LABEL_WIDTH), FAINT), *line]

    return Lines(lines)
