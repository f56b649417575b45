"""Whether a zone stays in one piece without one of its nodes."""

from districting.kernels.jit import inlined
from districting.kernels.level import FLOATS, Level
from districting.kernels.state import SEARCHES, State

_MARK, _QUEUE, _MERGED, _PENDING = range(4)
# A move that needs a longer search than this is refused: it cuts a long neck or ring.
_MOST_VISITS = 2000


@inlined
def _root(state: State, search: int) -> int:
    while state.scratch[search, _MERGED] != search:
        search = state.scratch[search, _MERGED]
    return search


@inlined
def floats(level: Level, state: State, node: int) -> bool:
    return len(state.floating) > 0 and level.labels[node, FLOATS] != 0


@inlined
def may_join(level: Level, state: State, node: int, zone: int) -> bool:
    """For a node beside the zone. A floating neighbour does not tie it to the zone."""
    if len(state.floating) == 0 or level.labels[node, FLOATS]:
        return True
    for entry in range(level.indptr[node], level.indptr[node + 1]):
        other = level.indices[entry]
        if state.plan[other] == zone and not level.labels[other, FLOATS]:
            return True
    return False


@inlined
def stays_connected(level: Level, state: State, node: int) -> bool:
    """Search from each neighbour in the zone, until all searches meet or one runs dry."""
    if floats(level, state, node):
        return True
    plan, scratch = state.plan, state.scratch
    zone = plan[node]
    # Marks only ever grow, so those of earlier tests need no clearing.
    first_mark = state.counts[SEARCHES] + 1
    apart = 0
    for entry in range(level.indptr[node], level.indptr[node + 1]):
        other = level.indices[entry]
        if plan[other] == zone and not floats(level, state, other):
            scratch[other, _MARK] = first_mark + apart
            scratch[apart, _QUEUE] = other
            scratch[apart, _MERGED] = apart
            scratch[apart, _PENDING] = 1
            apart += 1
    state.counts[SEARCHES] += apart
    if apart <= 1:
        return apart == 1 or len(state.floating) == 0
    queued = apart
    for visit in range(_MOST_VISITS):
        current = scratch[visit, _QUEUE]
        search = _root(state, scratch[current, _MARK] - first_mark)
        for entry in range(level.indptr[current], level.indptr[current + 1]):
            other = level.indices[entry]
            if plan[other] != zone or other == node or floats(level, state, other):
                continue
            if scratch[other, _MARK] < first_mark:
                scratch[other, _MARK] = first_mark + search
                scratch[queued, _QUEUE] = other
                scratch[search, _PENDING] += 1
                queued += 1
                continue
            met = _root(state, scratch[other, _MARK] - first_mark)
            if met != search:
                apart -= 1
                if apart == 1:
                    return True
                scratch[met, _MERGED] = search
                scratch[search, _PENDING] += scratch[met, _PENDING]
        scratch[search, _PENDING] -= 1
        if scratch[search, _PENDING] == 0:
            return False
    return False
