"""What the host needs to work on whole vectors, in LLVM's own terms."""

from collections.abc import Callable
from typing import Any

from numba import extending, types
from numba.core.cgutils import get_or_insert_function, ir
from numba.np.arrayobj import populate_array

_PIECE = 16
"""Values that one instruction takes."""


def intrinsic(function: Callable[..., Any]) -> Callable[..., Any]:
    """Numba's, as its callers see it: without the first argument."""
    made: Callable[..., Any] = extending.intrinsic(function)
    return made


@intrinsic
def row_product(typing: Any, table: Any, row: Any, values: Any) -> Any:
    """The int32 sum of table[row, k] * values[k]. `table` is a struct's field, of known width.

    LLVM vectorises the plain loop too, but leaves much of a short row to a scalar tail.
    """
    width = table.shape[1]

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        whole = ir.IntType(32)

        def load(kind: Any, array: Any, first: Any, count: int) -> Any:
            start = builder.gep(context.make_array(kind)(context, builder, array).data, [first])
            vector = ir.VectorType(context.get_data_type(kind.dtype), count)
            loaded = builder.load(builder.bitcast(start, vector.as_pointer()), align=1)
            return builder.sext(loaded, ir.VectorType(whole, count))

        index, total = context.get_value_type(types.intp), whole(0)
        start = builder.mul(context.cast(builder, arguments[1], row, types.intp), index(width))
        for first in range(0, width, _PIECE):
            count = min(width - first, _PIECE)
            products = builder.mul(
                load(table, arguments[0], builder.add(start, index(first)), count),
                load(values, arguments[2], index(first), count),
            )
            reduce = ir.FunctionType(whole, [products.type])
            name = f"llvm.vector.reduce.add.v{count}i32"
            add_up = get_or_insert_function(builder.module, reduce, name)
            total = builder.add(total, builder.call(add_up, [products]))
        return total

    return (types.int32(table, row, values), generate) if values.layout == "C" else None


@intrinsic
def flat(typing: Any, table: Any) -> Any:
    """The rows end to end. Numba's `ravel` needs its runtime, though it copies nothing."""
    result = table.copy(ndim=1)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        source = context.make_array(table)(context, builder, arguments[0])
        view, size = context.make_array(result)(context, builder), source.itemsize
        populate_array(view, source.data, [source.nitems], [size], size, None)
        return view._getvalue()

    return (result(table), generate) if table.layout == "C" else None
