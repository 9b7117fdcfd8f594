"""How the search is compiled.

Compiled code allocates nothing, so Numba's reference counting is off: it would cost more than the work itself.
Numba checks only a kernel's own file for changes: after editing what it calls, delete the *.nbi files beside it.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

_Function = TypeVar("_Function", bound=Callable[..., Any])
_njit: Any = numba.njit  # its stubs lack some of the options
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: _Function) -> _Function:
    """For Python to call: cached on disk, and run without the GIL."""
    return cast(_Function, _njit(cache=True, nogil=True, **_OPTIONS)(function))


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
