"""What `describe` found."""

from rich.console import Group, RenderableType
from rich.table import Table

from declsat.cli.views.layout import FAINT, STRONG, paragraphs, section, table, text
from declsat.describing.description import Description
from declsat.describing.outline import Listing, facts, headline, listings


def overview(found: Description, top: int | None) -> RenderableType:
    grid = Table.grid(padding=(0, 2))
    grid.add_column(no_wrap=True)
    for label, fact in facts(found).items():
        grid.add_row(text(label, FAINT), text(fact))
    return paragraphs(Group(text(headline(found), STRONG), grid), *map(_section, listings(found, top)))


def _section(listing: Listing) -> RenderableType:
    shown = len(listing.rows)
    cut = f" ({shown:,} of {listing.total:,}; --top 0 lists all)" if shown < listing.total else ""
    return section(listing.title + cut, table(listing.header, listing.rows, numbers=listing.numbers))
