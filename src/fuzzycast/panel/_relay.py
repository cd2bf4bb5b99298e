"""Carrying the warnings and failures of a lazy frame's tasks back to the process that made it.

A task's result cannot carry them, because it may be written out or summed where it arises. They go
by a Dask cluster's events, or from another process of this machine by a private pipe. Either way
they arrive before the task counts as done.
"""

import contextlib
import functools
import logging
import os
import pickle
import sys
import threading
import uuid
import weakref
from multiprocessing import AuthenticationError, connection
from typing import Any, NamedTuple

from .._notices import warn
from ._reports import OnError, SeriesFailure

_KEY_BYTES = 32


class News(NamedTuple):
    """What one task has to tell."""

    warnings: list[Warning]
    failures: list[SeriesFailure]  # those for a function given as `on_error`

    def add(self, warning: Warning) -> None:
        """A model may give the same warning at every fit."""
        if repr(warning) not in map(repr, self.warnings):
            self.warnings.append(warning)


class Inbox:
    """Receives the news of one call. A pickled copy sends news to the original."""

    def __init__(self, on_error: OnError) -> None:
        self._on_error = on_error
        self._name = uuid.uuid4().hex
        self._reported: set[SeriesFailure] = set()
        self._lock = threading.RLock()  # the user's function need not be thread-safe

    def send(self, news: News) -> None:
        """A task can run again, but each failure is handed over once."""
        with self._lock:
            fresh = [failure for failure in news.failures if failure not in self._reported]
            if fresh and callable(self._on_error):
                self._on_error(fresh)
            self._reported.update(fresh)
            for warning in news.warnings:
                warn(warning)

    def __reduce__(self) -> tuple[Any, ...]:
        """Only now is it known that tasks will run elsewhere, and which clients there are."""
        with _opening:
            office = _office(os.getpid())
            topic = office.listen_to_clusters()
        if callable(self._on_error):
            # Kept for good, since tasks that are persisted or submitted outlive their frame.
            office.inboxes[self._name] = self
        return _Sender, (self._name, topic, office.address, office.key)


class _Sender(NamedTuple):
    """An `Inbox` as another process sees it."""

    name: str
    topic: str | None  # None if the caller had no client to listen with
    address: Any
    key: bytes

    def send(self, news: News) -> None:
        letter = pickle.dumps((self.name, news))
        worker = _dask_worker()
        if worker is not None and self.topic is not None:
            worker.log_event(self.topic, letter)
            return
        try:
            with connection.Client(self.address, authkey=self.key) as pipe:
                pipe.send_bytes(letter)
                error = pipe.recv()
        except (OSError, EOFError) as cause:
            raise RuntimeError(
                "warnings or failed series cannot reach the process that made this frame; "
                "compute it there"
            ) from cause
        if error is not None:
            raise error


def _dask_worker() -> Any:
    """The worker of a cluster that runs this task, if one does."""
    distributed = sys.modules.get("distributed")
    try:
        return distributed and distributed.get_worker()
    except ValueError:
        return None


class _Office:
    """Where news from other processes arrives."""

    def __init__(self) -> None:
        self.inboxes: dict[str, Inbox] = {}
        self._topic = f"fuzzycast-{uuid.uuid4().hex}"
        self.key = os.urandom(_KEY_BYTES)
        self._clients: weakref.WeakSet[Any] = weakref.WeakSet()
        self._listener = connection.Listener(backlog=os.cpu_count() or 1, authkey=self.key)
        self.address = self._listener.address  # a Unix socket or a named pipe, never a port
        threading.Thread(target=self._serve, name="fuzzycast-relay", daemon=True).start()

    def listen_to_clusters(self) -> str | None:
        """Through every client, since any may be asked to compute the frame. Gives the topic."""
        distributed = sys.modules.get("distributed")
        clients = list(distributed.Client._instances) if distributed else []
        running = [client for client in clients if client.status == "running"]
        for client in running:
            if client not in self._clients:
                client.subscribe_topic(self._topic, self._on_event)
                self._clients.add(client)
        return self._topic if running else None

    def _on_event(self, event: tuple[float, bytes]) -> None:
        _, letter = event
        if error := self._deliver(letter):  # the task is past stopping
            logging.getLogger("fuzzycast").error("reporting on a partition failed", exc_info=error)

    def _serve(self) -> None:
        while True:
            lost_sender = contextlib.suppress(OSError, EOFError, AuthenticationError)
            with lost_sender, self._listener.accept() as pipe:
                pipe.send(self._deliver(pipe.recv_bytes()))

    def _deliver(self, letter: bytes) -> Exception | None:
        """Returns what the user's function raised, or a warning that a filter made an error."""
        try:
            name, news = pickle.loads(letter)
            self.inboxes.get(name, Inbox("warn")).send(news)
        except Exception as error:
            return error
        return None


_opening = threading.Lock()


@functools.cache
def _office(process: int) -> _Office:
    """A forked child needs its own."""
    return _Office()
