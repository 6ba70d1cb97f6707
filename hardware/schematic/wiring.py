"""Wires between the pins on one sheet, and room for their names. A cell is 1.27 mm wide."""

import heapq
import itertools
import math
from collections import defaultdict
from collections.abc import Iterator

Cell = tuple[int, int]
UP, DOWN, LEFT, RIGHT = WAYS = ((0, -1), (0, 1), (-1, 0), (1, 0))
_BEND_COST, _CROSSING_COST, _OFF_GRID_COST, _CROWDING_COST = 6.0, 8.0, 0.3, 1.0
_MOST_COST = 400


def step(cell: Cell, way: Cell, count: int = 1) -> Cell:
    return cell[0] + count * way[0], cell[1] + count * way[1]


def box(left: float, top: float, right: float, bottom: float) -> set[Cell]:
    """Return the cells inside a rectangle."""
    columns = range(math.ceil(left - 0.01), math.floor(right + 0.01) + 1)
    return set(
        itertools.product(columns, range(math.ceil(top - 0.01), math.floor(bottom + 0.01) + 1))
    )


class Wiring:
    """Wires may cross at right angles, and never touch otherwise."""

    def __init__(self) -> None:
        self.taken: set[Cell] = set()
        """By symbols and text."""
        self.ends: set[Cell] = set()
        """Where a pin or a name meets a wire."""
        self._ways: dict[Cell, dict[str, set[Cell]]] = defaultdict(dict)

    def is_free(self, cells: set[Cell]) -> bool:
        return self.taken.isdisjoint(cells) and not any(self._ways.get(cell) for cell in cells)

    def ways(self, net: str, cell: Cell) -> set[Cell]:
        """Return the directions in which a net leaves a cell, or none at a crossing."""
        return self._ways[cell][net] if len(self._ways[cell]) == 1 else set()

    def lay(self, net: str, path: list[Cell]) -> None:
        """Add a wire through neighbouring cells."""
        for one, other in itertools.pairwise(path):
            for start, end in ((one, other), (other, one)):
                self._ways[start].setdefault(net, set()).add((end[0] - start[0], end[1] - start[1]))

    def join(self, net: str, starts: list[Cell]) -> set[Cell]:
        """Wire these cells together, the nearest first. Return all the cells of the wires."""
        tree, rest = {starts[0]}, starts[1:]
        while rest:
            _, start = min((math.dist(one, other), one) for one in rest for other in tree)
            path = self._search(net, start, {cell for cell in tree if len(self._ways[cell]) == 1})
            self.lay(net, path)
            tree.update(path)
            rest = [cell for cell in rest if cell not in tree]
        return tree

    def segments(self) -> Iterator[tuple[Cell, Cell]]:
        """Yield each straight piece of wire, from one corner, branch or end to the next."""
        for cell, nets in sorted(self._ways.items()):
            for (net, ways), way in itertools.product(nets.items(), (DOWN, RIGHT)):
                if way in ways and not self._runs_through(net, cell):
                    end = step(cell, way)
                    while self._runs_through(net, end):
                        end = step(end, way)
                    yield cell, end

    def junctions(self) -> list[Cell]:
        """Return where three or more wires meet."""
        return sorted(c for c, nets in self._ways.items() if any(len(w) > 2 for w in nets.values()))

    def _runs_through(self, net: str, cell: Cell) -> bool:
        return cell not in self.ends and self._ways[cell][net] in ({UP, DOWN}, {LEFT, RIGHT})

    def _search(self, net: str, start: Cell, goals: set[Cell]) -> list[Cell]:
        """A*, with a price on bends, crossings and a close neighbour."""
        xs, ys = zip(*goals, strict=True)
        left, top, right, bottom = min(xs), min(ys), max(xs), max(ys)
        heap: list[tuple[float, float, Cell, list[Cell]]]
        heap = [(0, 0, (-way[0], -way[1]), [start]) for way in sorted(self._ways[start][net])]
        seen = set()
        while heap and heap[0][0] < _MOST_COST:
            _, cost, heading, path = heapq.heappop(heap)
            cell = path[-1]
            if cell in goals:
                return path
            if (cell, heading) in seen:
                continue
            seen.add((cell, heading))
            for way in (heading,) if self._others(net, cell) else WAYS:
                to, across = step(cell, way), {way[::-1], (-way[1], -way[0])}
                others = self._others(net, to)
                if to in self.taken or any(ways != across for ways in others) or to in path[-2:]:
                    continue
                price = 1 + _BEND_COST * (way != heading) + _CROSSING_COST * len(others)
                price += _OFF_GRID_COST * (to[way[0] != 0] % 2)
                price += _CROWDING_COST * any(self._others(net, step(to, side)) for side in across)
                rest = max(left - to[0], 0, to[0] - right) + max(top - to[1], 0, to[1] - bottom)
                heapq.heappush(heap, (cost + price + rest, cost + price, way, [*path, to]))
        raise ValueError(f"No way for a wire of {net}. Make room for it in sheets.py.")

    def _others(self, net: str, cell: Cell) -> list[set[Cell]]:
        return [ways for name, ways in self._ways.get(cell, {}).items() if name != net]
