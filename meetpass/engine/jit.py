"""How the search is compiled.

Compiled code allocates nothing, so Numba's reference counting is off: it would cost more than the work itself.
"""

import hashlib
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

_Function = TypeVar("_Function", bound=Callable[..., Any])
_njit: Any = numba.njit  # its stubs lack some of the options
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_ROOT = Path(__file__).parents[2]
_IMPORT = re.compile(r"^from (meetpass\.(?:engine|simulator)[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


def kernel(function: _Function) -> _Function:
    """For Python to call: cached on disk, and run without the GIL."""
    dispatcher = _njit(cache=True, nogil=True, **_OPTIONS)(function)
    # Numba looks only at the kernel's own file, so after an upgrade it would run old code for what the kernel calls.
    dispatcher._cache._cache_file._source_stamp = source_digest(function.__module__)
    return cast(_Function, dispatcher)


@cache
def source_digest(module: str, root: Path = _ROOT) -> str:
    """Of a module, and of all that it imports from the engine and the simulator, directly or not."""
    sources, waiting = dict[str, str](), [module]
    while waiting:
        name = waiting.pop()
        path = root.joinpath(*name.split(".")).with_suffix(".py")
        if name not in sources and path.is_file():
            sources[name] = path.read_text(encoding="utf-8")
            for package, names in _IMPORT.findall(sources[name]):
                waiting += [package, *(f"{package}.{each}" for each in re.findall(r"\w+", names))]
    return hashlib.sha256(repr(sorted(sources.items())).encode()).hexdigest()


def compiled(function: _Function, inline: bool = False) -> _Function:
    """For compiled code alone to call. Leaving out the Python wrapper halves the time to compile."""
    dispatcher = _njit(no_cpython_wrapper=True, forceinline=inline, **_OPTIONS)(function)
    # Numba would compile it again for each constant that a caller passes.
    template = dispatcher.get_call_template
    dispatcher.get_call_template = lambda args, kws: template(tuple(map(numba.types.unliteral, args)), kws)
    return cast(_Function, dispatcher)


def inlined(function: _Function) -> _Function:
    """For small or once-used steps, where passing the arrays would cost more than the step."""
    return compiled(function, inline=True)
