"""Nearest neighbours by k-d tree, in arithmetic that is the same on every machine."""

import math
from bisect import insort
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

Point: TypeAlias = tuple[float, float]

_LEAF_SIZE = 12


class _Split(NamedTuple):
    axis: int
    at: float
    below: "_Tree"
    above: "_Tree"


_Tree: TypeAlias = _Split | list[Point]


def nearest(points: Sequence[Point], count: int) -> dict[Point, list[tuple[float, Point]]]:
    """For each distinct point, up to `count` others with their distances, nearest first."""
    distinct = sorted(set(points))
    tree = _build(distinct)
    result = {}
    for point in distinct:
        found: list[tuple[float, Point]] = []
        _search(tree, point, count + 1, found)
        others = [(math.sqrt(squared), other) for squared, other in found if other != point]
        result[point] = others[:count]
    return result


def _build(points: list[Point]) -> _Tree:
    if len(points) <= _LEAF_SIZE:
        return points
    width, height = (max(values) - min(values) for values in zip(*points))
    axis = int(height > width)
    points = sorted(points, key=lambda point: point[axis])
    half = len(points) // 2
    return _Split(axis, points[half][axis], _build(points[:half]), _build(points[half:]))


def _search(tree: _Tree, point: Point, count: int, found: list[tuple[float, Point]]) -> None:
    if isinstance(tree, list):
        for other in tree:
            dx, dy = other[0] - point[0], other[1] - point[1]
            squared = dx * dx + dy * dy
            if len(found) < count or squared < found[-1][0]:
                insort(found, (squared, other))
                del found[count:]
        return
    gap = point[tree.axis] - tree.at
    near, far = (tree.below, tree.above) if gap < 0 else (tree.above, tree.below)
    _search(near, point, count, found)
    if len(found) < count or gap * gap < found[-1][0]:
        _search(far, point, count, found)
