"""Hall's theorem as clauses. Where each activation needs a target of its own, a SAT solver cannot count them."""

from collections.abc import Collection, Iterator, Mapping


def deficient_sets(options: Mapping[int, Collection[int]]) -> Iterator[list[int]]:
    """Sets of askers that have fewer options between them than they are many, found by augmenting paths."""
    holder: dict[int, int] = {}
    held: dict[int, int] = {}
    for asker in options:
        reached, reached_from, free = [asker], dict[int, int](), None
        for each in reached:
            fresh = [option for option in options[each] if option not in reached_from]
            reached_from.update(dict.fromkeys(fresh, each))
            if (free := next((option for option in fresh if option not in holder), None)) is not None:
                break
            reached += map(holder.__getitem__, fresh)
        else:
            yield reached
        while free is not None:
            taker = holder[free] = reached_from[free]
            held[taker], free = free, held.get(taker)
