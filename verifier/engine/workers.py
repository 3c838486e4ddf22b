"""Runs work in other processes, so that it can use more cores and can always be stopped.

A worker exits when its parent does, so killing one process ends everything under it.

Workers are forked where the system can fork, and else spawned, as on Windows or with `DOGCHART_START_METHOD=spawn`.
A spawned worker gets a copy of its work (`parcels`), which therefore must hold no solver, open file or generator,
and must not know a plain `object()` by its identity. Messages and results are always copies.
"""

import gc
import multiprocessing
import os
import pickle
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from itertools import islice
from multiprocessing.connection import Connection, wait
from queue import Empty, SimpleQueue
from types import ModuleType
from typing import Any, TypeVar

from verifier.engine.errors import GaveUpError
from verifier.engine.parcels import pack

T = TypeVar("T")
R = TypeVar("R")

_Program = Callable[[Iterator[Any]], Iterable[Any]]
"""What a worker runs. It is given the messages that are sent to it, and what it yields is sent back."""

_VALUE, _DONE, _GAVE_UP, _CRASH = range(4)
_DIED = "a worker died"
_TURNS_PER_JOB = 8


class WorkerError(Exception):
    """A worker raised an exception that nothing expected. The message is its traceback."""


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _forks() -> bool:
    return "fork" in multiprocessing.get_all_start_methods() and os.environ.get("DOGCHART_START_METHOD") != "spawn"


class _Worker:
    """A process and the pipe to it. With no program it is spawned, and the first thing sent to it is its program."""

    def __init__(self, program: _Program | None) -> None:
        context: Any = multiprocessing.get_context("fork" if program else "spawn")
        self.pipe, far_end = context.Pipe()
        self.process = context.Process(target=_work, args=(program, far_end, gc.get_threshold()))
        if program:
            self.process.start()
        else:
            with _main_hidden():
                self.process.start()
        far_end.close()

    def send(self, parcel: bytes) -> None:
        try:
            self.pipe.send_bytes(parcel)
        except OSError:
            raise GaveUpError(_DIED) from None

    def receive(self) -> bytes | None:
        """The next value, still packed, or None after the last."""
        try:
            # A dead worker's pipe may be held open by its children, so its exit is polled for too.
            while not self.pipe.poll(0.5):
                if not self.process.is_alive() and not self.pipe.poll():
                    raise EOFError
            kind, content = self.pipe.recv()
        except (EOFError, OSError):
            raise GaveUpError(_DIED) from None
        if kind in (_GAVE_UP, _CRASH):
            raise GaveUpError(content) if kind == _GAVE_UP else WorkerError(content)
        return bytes(content) if kind == _VALUE else None

    def answer(self) -> bytes:
        """The next value of a program that has no last."""
        parcel = self.receive()
        if parcel is None:
            raise GaveUpError(_DIED)
        return parcel

    def close(self) -> None:
        self.process.kill()
        self.process.join()
        self.pipe.close()


@contextmanager
def _main_hidden() -> Iterator[None]:
    """Or a spawned worker would first run the user's script again. It needs nothing from there."""
    main, sys.modules["__main__"] = sys.modules["__main__"], ModuleType("__main__")
    try:
        yield
    finally:
        sys.modules["__main__"] = main


def _start(programs: Sequence[_Program], workers: list[_Worker]) -> None:
    """Adds each worker to the list as it starts, so that the caller can close them whatever happens."""
    forks = _forks()
    for program in programs:
        workers.append(_Worker(program if forks else None))
    if not forks:
        for worker, program in zip(workers, programs, strict=True):
            worker.send(pack(program))


def _work(program: _Program | None, pipe: Connection, gc_threshold: tuple[int, int, int]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent hears Ctrl-C, and kills its workers.
    gc.set_threshold(*gc_threshold)
    threading.Thread(target=_exit_with_parent, args=(os.getppid(),), daemon=True).start()
    with suppress(ConnectionError):
        try:
            messages = _messages(pipe)
            for value in (program or next(messages))(messages):
                pipe.send((_VALUE, pack(value)))
            pipe.send((_DONE, None))
        except (GaveUpError, MemoryError) as error:
            pipe.send((_GAVE_UP, str(error) or "out of memory"))
        except Exception:
            pipe.send((_CRASH, traceback.format_exc()))
    os._exit(0)


def _messages(pipe: Connection) -> Iterator[Any]:
    while True:
        yield pickle.loads(pipe.recv_bytes())


def _exit_with_parent(parent: int) -> None:
    process = multiprocessing.parent_process()
    while process and process.is_alive() and os.getppid() == parent:
        process.join(timeout=0.2)
    os._exit(1)


def stream(producers: Sequence[Callable[[], Iterable[R]]], deadline: float | None = None) -> Generator[R]:
    """Runs each producer in a process of its own, and yields what they yield as it comes.

    Raises `TimeoutError` at the deadline (on the monotonic clock) and `GaveUpError` if a worker dies.
    All workers are gone when the generator ends or is closed.
    """
    workers: list[_Worker] = []
    try:
        _start([partial(_produce, producer) for producer in producers], workers)
        running = {worker.pipe: worker for worker in workers}
        while running:
            left = None if deadline is None else deadline - time.monotonic()
            if left is not None and left <= 0:
                raise TimeoutError
            ready = wait(list(running), timeout=min(left or 0.5, 0.5))
            for pipe in ready or [pipe for pipe, worker in running.items() if not worker.process.is_alive()]:
                if (parcel := running[pipe].receive()) is None:
                    del running[pipe]
                else:
                    yield pickle.loads(parcel)
    finally:
        for worker in workers:
            worker.close()


def _produce(producer: Callable[[], Iterable[R]], _: Iterator[object]) -> Iterable[R]:
    return producer()


def spread(function: Callable[[T], R], items: Sequence[T], jobs: int) -> list[R]:
    """The function's value for each item, in order, computed by up to `jobs` processes."""
    done = dict(as_done(function, items, jobs))
    return [done[index] for index in range(len(items))]


def as_done(function: Callable[[T], R], items: Sequence[T], jobs: int) -> Iterator[tuple[int, R]]:
    """The same values as they come, each with the index of its item."""
    jobs = min(jobs, len(items))
    if jobs <= 1:
        return enumerate(map(function, items))
    among = _among_forked if _forks() else _among_spawned
    return (pair for some in among(partial(_values, function, items), len(items), jobs) for pair in some.items())


_Values = Callable[[Iterable[int]], dict[int, R]]


def _values(function: Callable[[T], R], items: Sequence[T], indices: Iterable[int]) -> dict[int, R]:
    return {index: function(items[index]) for index in indices}


def _among_forked(values: _Values[R], count: int, jobs: int) -> Iterator[dict[int, R]]:
    following = multiprocessing.get_context("fork").Value("q", 0)

    def take_turns() -> Iterator[dict[int, R]]:
        while True:
            with following.get_lock():
                index = following.value
                following.value += 1
            if index >= count:
                return
            yield values([index])

    return stream([take_turns] * jobs)


def _among_spawned(values: _Values[R], count: int, jobs: int) -> Iterator[dict[int, R]]:
    """A worker is slow to spawn, so this process sets to work at once, and the others join in when they are ready."""
    program, indices, lock = pack(partial(_serve, values)), iter(range(count)), threading.Lock()
    answers: SimpleQueue[bytes | Exception] = SimpleQueue()

    def take(most: int) -> list[int]:
        with lock:
            return list(islice(indices, most))

    def attend(worker: _Worker) -> None:
        """In a thread, which leaves answers packed, since only one thread may build terms."""
        try:
            worker.send(program)
            worker.answer()
            while turn := take(1 + count // (jobs * _TURNS_PER_JOB)):
                worker.send(pickle.dumps(turn))
                answers.put(worker.answer())
        except Exception as error:
            answers.put(error)

    left = count
    attended: list[tuple[_Worker, threading.Thread]] = []
    try:
        for _ in range(jobs - 1):
            worker = _Worker(None)
            attended.append((worker, threading.Thread(target=attend, args=(worker,), daemon=True)))
            attended[-1][1].start()
        while left:
            done = values(turn := take(1))
            with suppress(Empty):
                answer = answers.get(block=not turn, timeout=0.5)  # Windows hears no Ctrl-C in an endless wait.
                if isinstance(answer, Exception):
                    raise answer
                done |= pickle.loads(answer)
            left -= len(done)
            yield done
    finally:
        for worker, thread in attended:
            worker.process.kill()
            thread.join()
            worker.close()


def _serve(function: Callable[[T], R], messages: Iterator[T]) -> Iterator[R | None]:
    """Says that it is ready, and then answers each message."""
    yield None
    yield from map(function, messages)
