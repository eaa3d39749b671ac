"""Groups of equal nodes."""

from collections.abc import Iterable, Sequence

import polars as pl


class Groups:
    """Union-find (weighted quick-find): the smaller group joins the larger, so n merges cost n log n.

    scipy's DisjointSet merges as fast, but took 3 times as long to find a root and 4 times as long to list
    a group (100,000 random pairs). Those two are the inner loop of `Closure`.
    """

    def __init__(self, pairs: Iterable[tuple[str, str]] = ()) -> None:
        # Only for nodes that are equal to another.
        self.roots: dict[str, str] = {}
        self._members: dict[str, list[str]] = {}
        for first, second in pairs:
            self.merge(first, second)

    def root(self, node: str) -> str:
        return self.roots.get(node, node)

    def members(self, node: str) -> Sequence[str]:
        return self._members.get(self.root(node), (node,))

    def merge(self, first: str, second: str) -> list[str]:
        """Returns the nodes whose root has changed."""
        kept, moved = self.root(first), self.root(second)
        if kept == moved:
            return []
        if len(self.members(kept)) < len(self.members(moved)):
            kept, moved = moved, kept
        newcomers = self._members.pop(moved, [moved])
        self._members.setdefault(kept, [kept]).extend(newcomers)
        self.roots.update(dict.fromkeys([kept, *newcomers], kept))
        return newcomers

    def table(self) -> pl.DataFrame:
        """node, group: the group is named after one of its nodes."""
        columns = {"node": list(self.roots), "group": list(self.roots.values())}
        return pl.DataFrame(columns, schema=dict.fromkeys(columns, pl.String))
