"""Each law's step is compiled as a C function, and the kernel calls it by its address.

So the kernel knows no law, a law is compiled only when a study first uses it, and numba's disk cache notices an edit
of the law's own file.
"""

import threading
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import cfunc, types
from numba.extending import intrinsic

from riskdash.structures.laws.base import Law
from riskdash.support.arrays import FAST

_FLOATS = types.CPointer(types.float32)
STEP_SIGNATURE = types.void(_FLOATS, _FLOATS, _FLOATS)
STEP_OPTIONS: dict[str, Any] = {"fastmath": FAST, "error_model": "numpy", "forceinline": True}
_COMPILED: dict[Callable[..., None], Any] = {}
_COMPILING = threading.Lock()


def _compiled(step: Callable[..., None]) -> Any:
    try:
        return cfunc(STEP_SIGNATURE, cache=True, **STEP_OPTIONS)(step)
    except RuntimeError:  # a law that was typed at a prompt has no file to keep the machine code beside
        return cfunc(STEP_SIGNATURE, **STEP_OPTIONS)(step)


def step_address(law: Law | type[Law]) -> int:
    """Where the machine code of this law's step is."""
    step = law.step
    with _COMPILING:
        if step not in _COMPILED:
            _COMPILED[step] = _compiled(step)
        return _COMPILED[step].address


def _call_law(typing_context: Any, address: Any, spring: Any, memory: Any, constants: Any) -> tuple[Any, Any]:
    """In a kernel: call the step at `address` on three arrays."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        arrays = zip(signature.args[1:], arguments[1:], strict=True)
        pointers = [context.make_array(kind)(context, builder, array).data for kind, array in arrays]
        function_type = ir.FunctionType(ir.VoidType(), [pointer.type for pointer in pointers])
        builder.call(builder.inttoptr(arguments[0], function_type.as_pointer()), pointers)
        return context.get_dummy_value()

    return types.void(address, spring, memory, constants), generate


call_law: Any = intrinsic(_call_law)
