"""Inner loops that are written once, and then either interpreted or compiled by Numba, to the same effect.

Compiled, they run a hundred times as fast. But Numba takes most of a second to load, and some seconds more to compile
them the first time after an installation, so a short search does without.

A kernel reads and writes only numbers below 2**62, in arrays that it is given, and allocates nothing.
"""

import hashlib
import inspect
import sys
import time
from array import array
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import accumulate, chain
from types import FunctionType
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar, cast

if TYPE_CHECKING:
    Numbers = array[int]
else:
    Numbers = array

Function = TypeVar("Function", bound=Callable[..., Any])


class Stretch(NamedTuple):
    """A kernel cannot slice an array."""

    among: Numbers
    start: int
    end: int


_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy"}
"""No counting of references, and no check for division by zero."""

_NANOSECONDS_TO_LOAD = 800_000_000

_interpreted: Counter[Callable[..., Any]] = Counter()
"""The time spent so. It decides how a kernel is run, and never what it does."""
_unregistered: dict[Callable[..., Any], bool] = {}
_modules: dict[str, None] = {}
_compiled: dict[Callable[..., Any], Callable[..., Any]] = {}


def kernel(function: Function) -> Function:
    """Marks a function that other kernels may call."""
    _unregistered[function], _modules[function.__module__] = False, None
    return function


def inlined(function: Function) -> Function:
    """The same, for one that is called at every step. A call would copy the address and size of each array."""
    _unregistered[kernel(function)] = True
    return function


def call(function: Callable[..., int], *arguments: object, compiled: bool) -> int:
    return ready(function, *arguments, compiled=compiled)()


def ready(function: Callable[..., int], *arguments: object, compiled: bool) -> Callable[[], int]:
    """A call of a kernel. It is compiled if that is asked for or would have paid by now. Other threads then run."""
    if function not in _compiled and (compiled or _compiled or _interpreted.total() > _NANOSECONDS_TO_LOAD):
        _compiled[function] = _compile(function, arguments)
    return partial(_compiled.get(function) or partial(_interpret, function), *arguments)


def _interpret(function: Callable[..., int], *arguments: object) -> int:
    start = time.process_time_ns()
    result = function(*arguments)
    _interpreted[function] += time.process_time_ns() - start
    return result


def _compile(function: Callable[..., int], arguments: Sequence[object]) -> Callable[..., int]:
    """Numba keeps the code on disk where it can. It sees that a kernel's own file has changed, but not another's."""
    import numba
    from numba.extending import register_jitable

    while _unregistered:
        other, is_inlined = _unregistered.popitem()
        register_jitable(forceinline=is_inlined, **_OPTIONS)(other)
    twin = FunctionType(function.__code__, function.__globals__)
    source = "".join(inspect.getsource(sys.modules[module]) for module in sorted(_modules))
    twin.__qualname__ += "_" + hashlib.sha256(source.encode()).hexdigest()[:12]
    signature: Any = tuple(map(numba.typeof, arguments))
    try:
        return cast(Callable[..., int], numba.njit(twin, cache=True, nogil=True, **_OPTIONS).compile(signature))
    except (OSError, RuntimeError):  # There is nowhere to keep it.
        return cast(Callable[..., int], numba.njit(twin, nogil=True, **_OPTIONS).compile(signature))


def numbers(values: Iterable[int]) -> Numbers:
    return array("i", values)


def filled(length: int, value: int = 0, kind: str = "i") -> Numbers:
    """Kinds are those of `array`: B for bytes, i for 32 bits and q for 64."""
    return array(kind, [value]) * length


def rows(lists: Sequence[Sequence[int]]) -> tuple[Numbers, Numbers]:
    """Where each list starts, with the end of the last, and all their items in one array."""
    return numbers(accumulate(map(len, lists), initial=0)), numbers(chain.from_iterable(lists))
