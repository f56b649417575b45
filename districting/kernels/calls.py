"""Functions that are compiled on their own, and called from kernels by their address.

So the kernels are compiled once for all criteria, a run compiles only the terms that it uses, and
a caller and its callee can be compiled side by side.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numba
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from districting.kernels.jit import c_function

_NUMBERS = types.CPointer(types.float64)
_SIGNATURES = {
    2: types.float64(_NUMBERS, _NUMBERS),
    3: types.float64(_NUMBERS, _NUMBERS, types.int64),
}


@lru_cache(maxsize=256)
def compiled(function: Callable[..., float]) -> Any:
    """Its `address` holds for as long as the object is kept."""
    return c_function(function, _SIGNATURES[function.__code__.co_argcount])


def taking_a_row(function: Callable[..., float], order: tuple[int, ...]) -> Callable[..., float]:
    """A term's function, from one whose arguments are these entries of the sums."""
    from numba.cpython.unsafe import tuple as tuples

    with_entry: Any = tuples.tuple_setitem
    inner = numba.njit(error_model="numpy")(getattr(function, "py_func", function))
    count, blank = len(order), (0.0,) * len(order)

    def of_row(sums: Any, constants: Any) -> float:
        arguments = blank
        for place in range(count):
            arguments = with_entry(arguments, place, sums[order[place]])
        return inner(*arguments)

    return of_row


def caller_of(signature: Any) -> Callable[..., Any]:
    """For kernels: `(address, (arguments))` calls a `c_function` that has this signature."""
    arguments = types.Tuple(signature.args)

    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        given = [builder.extract_value(values[1], place) for place in range(len(arguments))]
        returned = context.get_value_type(signature.return_type)
        shape = ir.FunctionType(returned, [each.type for each in given])
        return builder.call(builder.inttoptr(values[0], shape.as_pointer()), given)

    def typed(typing: Any, address: Any, given: Any) -> Any:
        return signature.return_type(types.int64, arguments), generate

    # The cache knows an intrinsic by its name alone.
    typed.__name__ = f"call {signature}"
    return intrinsic(typed)


def _caller(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    address, values, value_at, constants, constant_at, *rest = arguments
    pointers = [
        builder.gep(context.make_array(kind)(context, builder, array).data, [place])
        for kind, array, place in (
            (signature.args[1], values, value_at),
            (signature.args[3], constants, constant_at),
        )
    ]
    given = [*pointers, *rest]
    shape = ir.FunctionType(ir.DoubleType(), [each.type for each in given])
    return builder.call(builder.inttoptr(address, shape.as_pointer()), given)


@intrinsic
def _call(
    typing: Any, address: Any, values: Any, value_at: Any, constants: Any, constant_at: Any
) -> Any:
    whole = types.int64
    return types.float64(whole, values, whole, constants, whole), _caller


@intrinsic
def _call_with_label(
    typing: Any,
    address: Any,
    values: Any,
    value_at: Any,
    constants: Any,
    constant_at: Any,
    label: Any,
) -> Any:
    whole = types.int64
    return types.float64(whole, values, whole, constants, whole, whole), _caller


# Each array is C-contiguous, and the function sees it from the given flat place on.
call: Callable[..., float] = _call
call_with_label: Callable[..., float] = _call_with_label
