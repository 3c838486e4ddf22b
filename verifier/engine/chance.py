"""Seeded random numbers for kernels (Park and Miller, 1988). A seed is an array of one number."""

from verifier.engine.kernels import Numbers, inlined


@inlined
def draw(seed: Numbers, below: int) -> int:
    """`below` is under 2**31."""
    seed[0] = seed[0] * 48271 % 2147483647
    return seed[0] * below >> 31


@inlined
def lot(number: int, salt: int) -> int:
    """A byte that stays the same for a number while the salt does."""
    return (number + 1) * salt >> 20 & 255
