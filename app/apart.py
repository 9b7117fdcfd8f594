"""Heavy work in another process. In a thread it would hold the interpreter's lock, and stall every request."""

import asyncio
import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

from meetpass.problems import BadInput

Value = TypeVar("Value")
_TIMEOUT_S = 600
# At most so many at once. The rest wait here, and not in the threads that ordinary requests need.
_helpers = ThreadPoolExecutor(3, "apart")


def in_process(function: Callable[..., Value], *arguments: Any) -> Value:
    """Call a module's function in a new process. `BadInput` comes through."""
    return _run(pickle.dumps((function, arguments)))


def _run(call: bytes) -> Any:
    command = [sys.executable, "-P", "-m", __name__]
    done = subprocess.run(command, input=call, capture_output=True, timeout=_TIMEOUT_S, check=False)
    if done.returncode:
        raise RuntimeError(f"A helper process failed: {done.stderr.decode(errors='replace')[-2000:]}")
    if isinstance(answer := pickle.loads(done.stdout), BadInput):
        raise answer
    return answer


async def in_turn(function: Callable[..., Value], *arguments: Any) -> Value:
    """For a function that waits for `in_process`."""
    return await asyncio.get_running_loop().run_in_executor(_helpers, function, *arguments)


async def if_large(function: Callable[..., Value], *arguments: Any, over_bytes: int) -> Value:
    """Call it in a new process if its arguments are large. Small ones are done sooner than a process starts."""
    call = await asyncio.to_thread(pickle.dumps, (function, arguments))
    return await (in_turn(_run, call) if len(call) > over_bytes else asyncio.to_thread(function, *arguments))


if __name__ == "__main__":
    os.nice(5)
    function, arguments = pickle.load(sys.stdin.buffer)
    try:
        answer = function(*arguments)
    except BadInput as error:
        answer = error
    pickle.dump(answer, sys.stdout.buffer)
