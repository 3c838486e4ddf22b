"""Yes-or-no choices that are tied to be the same or opposite: a union-find that can be undone."""

from collections.abc import Iterable

YES = -1
"""The choice that is always yes. Tying another to it settles that one."""

Tie = tuple[int, int, bool]
"""Two choices, and whether they are opposite."""


class Choices:
    def __init__(self) -> None:
        self._parent: dict[int, tuple[int, bool]] = {}
        self._size: dict[int, int] = {YES: 1 << 60}
        self._joined: list[int] = []

    def find(self, choice: int) -> tuple[int, bool]:
        """The choice that stands for this one's class, and whether the two are opposite."""
        opposite, parent = False, self._parent
        while choice in parent:
            choice, step = parent[choice]
            opposite ^= step
        return choice, opposite

    def value(self, choice: int) -> bool | None:
        root, opposite = self.find(choice)
        return not opposite if root == YES else None

    def tie(self, one: int, other: int, opposite: bool) -> bool:
        """Ties two choices, unless they are already tied the other way."""
        (one, first), (other, second) = self.find(one), self.find(other)
        opposite ^= first ^ second
        if one == other:
            return not opposite
        if self._size.get(one, 1) > self._size.get(other, 1):
            one, other = other, one
        self._parent[one] = (other, opposite)
        self._size[other] = self._size.get(other, 1) + self._size.get(one, 1)
        self._joined.append(one)
        return True

    def tie_all(self, ties: Iterable[Tie]) -> bool:
        """Makes all of these ties, or none."""
        mark = len(self._joined)
        if all(self.tie(*tie) for tie in ties):
            return True
        while len(self._joined) > mark:
            child = self._joined.pop()
            self._size[self._parent.pop(child)[0]] -= self._size.get(child, 1)
        return False
