"""Runs work in other processes, so that it can use more cores and can always be stopped.

A worker exits when its parent does, so killing one process ends everything under it.
"""

import multiprocessing
import os
import signal
import threading
import time
import traceback
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import closing
from functools import partial
from itertools import islice
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from typing import Any, Generic, TypeVar, cast

from verifier.engine.errors import GaveUpError

T = TypeVar("T")
R = TypeVar("R")

_FORKS = "fork" in multiprocessing.get_all_start_methods()
_CONTEXT: Any = multiprocessing.get_context("fork" if _FORKS else "spawn")
_VALUE, _DONE, _GAVE_UP, _CRASH = range(4)


class WorkerError(Exception):
    """A worker raised an exception that nothing expected. The message is its traceback."""


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def stream(producers: Sequence[Callable[[], Iterable[R]]], deadline: float | None = None) -> Generator[R]:
    """Runs each producer in a process of its own, and yields what they yield as it comes.

    Raises `TimeoutError` at the deadline (on the monotonic clock) and `GaveUpError` if a worker dies.
    All workers are gone when the generator ends or is closed. Values must be picklable.
    """
    workers: dict[Connection, BaseProcess] = {}
    try:
        for producer in producers:
            receiver, sender = _CONTEXT.Pipe(duplex=False)
            process = _CONTEXT.Process(target=_work, args=(producer, sender))
            process.start()
            sender.close()
            workers[receiver] = process
        running = list(workers)
        while running:
            left = None if deadline is None else deadline - time.monotonic()
            if left is not None and left <= 0:
                raise TimeoutError
            # A dead worker's pipe may be held open by its children, so its exit is polled for too.
            ready = cast(list[Connection], wait(running, timeout=min(left or 0.5, 0.5)))
            for receiver in ready or [r for r in running if not workers[r].is_alive()]:
                kind, value = _receive(receiver)
                if kind == _DONE:
                    running.remove(receiver)
                else:
                    yield value
    finally:
        for receiver, process in workers.items():
            process.kill()
            process.join()
            receiver.close()


def _receive(receiver: Connection) -> tuple[int, Any]:
    try:
        kind, value = receiver.recv() if receiver.poll() else (_GAVE_UP, "a worker died")
    except (EOFError, OSError):
        kind, value = _GAVE_UP, "a worker died"
    if kind == _GAVE_UP:
        raise GaveUpError(value)
    if kind == _CRASH:
        raise WorkerError(value)
    return kind, value


def _work(producer: Callable[[], Iterable[object]], sender: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent hears Ctrl-C, and kills its workers.
    threading.Thread(target=_exit_with_parent, args=(os.getppid(),), daemon=True).start()
    try:
        for value in producer():
            sender.send((_VALUE, value))
        sender.send((_DONE, None))
    except (GaveUpError, MemoryError) as error:
        sender.send((_GAVE_UP, str(error) or "out of memory"))
    except BrokenPipeError:
        pass
    except Exception:
        sender.send((_CRASH, traceback.format_exc()))
    os._exit(0)


def _exit_with_parent(parent: int) -> None:
    process = multiprocessing.parent_process()
    while process and process.is_alive() and os.getppid() == parent:
        process.join(timeout=0.2)
    os._exit(1)


def spread(function: Callable[[T], R], items: Sequence[T], jobs: int) -> list[R]:
    """The function's value for each item, in order, computed by up to `jobs` forked processes.

    Only the results are pickled. Terms cannot be, so give them back by index.
    """
    jobs = min(jobs, len(items))
    if jobs <= 1 or not _FORKS:
        return [function(item) for item in items]
    with closing(stream([partial(_take_turns, function, items, _Tickets(len(items)))] * jobs)) as results:
        done = dict(results)
    return [done[index] for index in range(len(items))]


class _Tickets:
    """Hands out each number below a bound once, across processes."""

    def __init__(self, bound: int) -> None:
        self._bound = bound
        self._next = _CONTEXT.Value("q", 0)

    def __iter__(self) -> Iterator[int]:
        while True:
            with self._next.get_lock():
                ticket = self._next.value
                self._next.value += 1
            if ticket >= self._bound:
                return
            yield ticket


def _take_turns(function: Callable[[T], R], items: Sequence[T], tickets: _Tickets) -> Iterator[tuple[int, R]]:
    for index in tickets:
        yield index, function(items[index])


class Crew(Generic[T, R]):
    """Hands that each answer the same messages in turn, and keep their own state between them.

    They work in this process until `disperse` gives each one of its own. Their answers are the same either way.
    """

    def __init__(self, hands: Sequence[Callable[[T], R]]) -> None:
        self._hands = hands
        self._senders: list[Connection] = []
        self._answers: Generator[tuple[int, Any]] | None = None

    def disperse(self) -> None:
        if _FORKS and self._answers is None:
            pipes = [_CONTEXT.Pipe(duplex=False) for _ in self._hands]
            receivers, self._senders = [receiver for receiver, _ in pipes], [sender for _, sender in pipes]
            self._answers = stream([partial(_serve, n, hand, receivers) for n, hand in enumerate(self._hands)])
            for _ in self._hands:
                next(self._answers)
            for receiver in receivers:
                receiver.close()

    def ask(self, message: T) -> Iterator[R]:
        """The answers in the order of the hands. Take all of them before asking again."""
        if self._answers is None:
            return (hand(message) for hand in self._hands)
        try:
            for sender in self._senders:
                sender.send(message)
        except OSError:
            raise GaveUpError("a worker died") from None
        answers = dict(islice(self._answers, len(self._hands)))
        return (answers[number] for number in range(len(self._hands)))

    def close(self) -> None:
        if self._answers:
            self._answers.close()
        for sender in self._senders:
            sender.close()


def _serve(number: int, hand: Callable[[T], R], receivers: list[Connection]) -> Iterator[tuple[int, R | None]]:
    receiver = receivers.pop(number)
    for other in receivers:
        other.close()  # Or a message to a dead hand would wait for ever.
    yield number, None
    while True:
        yield number, hand(receiver.recv())
