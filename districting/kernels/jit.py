"""The one place that sets how kernels are compiled.

| Decorator            | Called from     | Inlined | May allocate |
| -------------------- | --------------- | ------- | ------------ |
| `kernel`             | Python, kernels | no      | yes          |
| `inlined_kernel`     | Python, kernels | yes     | no           |
| `allocating`         | kernels         | no      | yes          |
| `non_allocating`     | kernels         | no      | no           |
| `inlined`            | kernels         | yes     | no           |
| `inlined_allocating` | one kernel      | yes     | yes          |

Code that may not allocate, nor return an array, is spared all reference counting.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from districting.kernels.cache import enable_caching

Function = TypeVar("Function", bound=Callable[..., Any])


def _known(**options: Any) -> dict[str, Any]:
    """Those that this numba has. They only save time, and some are not its public interface."""
    try:
        from numba.core.cpu import CPUTargetOptions
    except ImportError:
        return {}
    return {name: value for name, value in options.items() if hasattr(CPUTargetOptions, name)}


def _for_python(function: Function, **options: Any) -> Function:
    options = _known(no_cfunc_wrapper=True, **options)
    compiled = numba.njit(nogil=True, error_model="numpy", **options)(function)
    enable_caching(compiled, function)
    return cast(Function, compiled)


def _for_kernels(function: Function, **options: Any) -> Function:
    """Unpacking named tuples from Python is most of the compile time, so leave that out."""
    options = _known(no_cfunc_wrapper=True, no_cpython_wrapper=True, **options)
    compiled: Any = numba.njit(error_model="numpy", **options)(function)
    if template := getattr(compiled, "get_call_template", None):

        def widened(kinds: tuple[Any, ...], *rest: Any) -> Any:
            # Otherwise each width of integer, and each constant, gets a copy of its own.
            wide = [numba.int64 if getattr(kind, "signed", False) else kind for kind in kinds]
            return template(tuple(wide), *rest)

        compiled.get_call_template = widened
    return cast(Function, compiled)


def c_function(function: Callable[..., Any], signature: Any) -> Any:
    """Compile a function now, for kernels to call by its address."""
    try:
        # `numba.cfunc` compiles before a cache of our own can be set.
        from numba.core.ccallback import CFunc

        kinds = (signature.args, signature.return_type)
        compiled = CFunc(function, kinds, locals={}, options={"error_model": "numpy"})
        compile_now = compiled.compile
    except (ImportError, AttributeError, TypeError):
        return numba.cfunc(signature, error_model="numpy")(function)
    enable_caching(compiled, function)
    compile_now()
    return compiled


def kernel(function: Function) -> Function:
    """It releases the GIL."""
    return _for_python(function)


def inlined_kernel(function: Function) -> Function:
    return _for_python(function, forceinline=True, _nrt=False)


def allocating(function: Function) -> Function:
    return _for_kernels(function, _nrt=True)


def non_allocating(function: Function) -> Function:
    return _for_kernels(function, _nrt=False)


def inlined(function: Function) -> Function:
    return _for_kernels(function, forceinline=True, _nrt=False)


def inlined_allocating(function: Function) -> Function:
    """For a large function: each layer of calls would optimise everything beneath it once more."""
    return cast(Function, numba.njit(inline="always")(function))
