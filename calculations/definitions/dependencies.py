"""The order in which indices that are built on each other can be calculated."""

from collections.abc import Iterable, Mapping
from graphlib import CycleError, TopologicalSorter

from calculations.definitions.schema import Methodology
from calculations.problems import InputError, Problem, suggestion


def by_code(methodologies: Iterable[Methodology]) -> dict[str, Methodology]:
    return {code: methodology for methodology in methodologies for code in methodology.codes}


def calculation_order(codes: Iterable[str], known: Mapping[str, Methodology]) -> list[str]:
    """Those indices and all that they are built on, each after what it needs."""
    graph: dict[str, list[str]] = {}
    waiting = list(codes)
    for code in waiting:
        if code not in graph:
            graph[code] = sorted(known[code].built_on(code))
            for missing in (other for other in graph[code] if other not in known):
                cause = f"{code} is built on the index {missing}, which is not defined.{suggestion(missing, known)}"
                raise InputError(Problem(cause))
            waiting += graph[code]
    try:
        return list(TopologicalSorter(graph).static_order())
    except CycleError as error:
        cycle = " is built on ".join(reversed(error.args[1]))
        raise InputError(Problem(f"An index can't be built on itself, but {cycle}.")) from None
