"""How the engine says that it has no answer."""


class GaveUpError(Exception):
    """No answer could be had: the solver ran out of memory, or a worker died."""
