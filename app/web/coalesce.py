"""Many look-ups by key in one query, so that a hundred polling clients cost the database little more than one."""

import asyncio
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from typing import Generic, TypeVar

Value = TypeVar("Value")


class Coalescer(Generic[Value]):
    """Not a cache: each caller is answered by a query that began after it asked."""

    def __init__(self, load: Callable[[list[str]], Mapping[str, Value]]) -> None:
        self._load = load
        self._waiting: dict[str, list[asyncio.Future[Value | None]]] = {}
        self._task: asyncio.Task[None] | None = None
        # Its own thread, so that slow requests in the shared pool hold up no poll.
        self._thread = ThreadPoolExecutor(1, "look-up")

    async def get(self, key: str) -> Value | None:
        future = asyncio.get_running_loop().create_future()
        self._waiting.setdefault(key, []).append(future)
        if self._task is None or self._task.done():
            self._task = asyncio.create_task(self._serve())
        return await future

    async def _serve(self) -> None:
        while self._waiting:
            waiting, self._waiting = self._waiting, {}
            query = asyncio.get_running_loop().run_in_executor(self._thread, self._load, list(waiting))
            await asyncio.wait([query])
            for key, futures in waiting.items():
                for future in futures:
                    if future.done():
                        continue
                    if error := query.exception():
                        future.set_exception(error)
                    else:
                        future.set_result(query.result().get(key))
