"""The decorators of `jit.py`, for a kernel in which no computed index is ever negative.

Numba lets an index count from the end, as Python does, and tests for that at every access. Here the
index is taken as unsigned, which drops the test. Under NUMBA_BOUNDSCHECK a negative one fails.
"""

from typing import Any

from numba import types
from numba.core import compiler, compiler_machinery, ir, typed_passes

from pats_exact.compiling import jit
from pats_exact.compiling.jit import Function


def _unsigned(index: Any) -> Any:
    if isinstance(index, types.BaseTuple) and all(isinstance(i, types.Integer) for i in index):
        return types.UniTuple(types.uintp, len(index))
    return types.uintp if isinstance(index, types.Integer) else index


@compiler_machinery.register_pass(mutates_CFG=False, analysis_only=False)
class _UnsignedIndices(compiler_machinery.FunctionPass):
    _name = "unsigned_indices"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        for node, signature in list(state.calltypes.items()):
            is_access = isinstance(node, ir.SetItem) or getattr(node, "op", "") == "getitem"
            if is_access and isinstance(signature.args[0], types.Array):
                array, index, *value = signature.args
                del state.calltypes[node]
                state.calltypes[node] = signature.replace(args=(array, _unsigned(index), *value))
        return True


class _Compiler(compiler.CompilerBase):
    def define_pipelines(self) -> list[Any]:
        pipeline = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        pipeline.add_pass_after(_UnsignedIndices, typed_passes.NopythonRewrites)
        pipeline.finalize()
        return [pipeline]


def kernel(function: Function) -> Function:
    return jit.kernel(function, pipeline_class=_Compiler)


def inline(function: Function) -> Function:
    return jit.inline(function, pipeline_class=_Compiler)
