"""Compiler shortcuts that more than halve the first-use wait.

numba optimises every function twice and generates machine code for it, then does both again inside
each caller. Here a function that only kernels call is just translated; the kernel that Python
calls is optimised once, with all its callees. On a numba that lacks the hooks, `OPTIONS` is empty
and compiling takes the usual route.
"""

from typing import Any

from numba.core import compiler
from numba.core.codegen import JITCodeLibrary, JITCPUCodegen

_HOOKS = ("_optimize_functions", "_optimize_final_module", "_finalize_final_module")
_AVAILABLE = hasattr(JITCPUCodegen, "_module_pass_manager") and all(
    hasattr(JITCodeLibrary, hook) for hook in _HOOKS
)


class _OptimisedOnce(JITCodeLibrary):
    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        # The hot loops are vectorised by hand; doing the same to the rest only costs time.
        passes, builder = self._codegen._module_pass_manager(loop_vectorize=False)
        passes.run(self._final_module, builder)


class _Translated(_OptimisedOnce):
    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _KernelCompiler(compiler.Compiler):
    def define_pipelines(self) -> Any:
        flags = self.state.flags
        flags.no_compile = flags.no_cpython_wrapper
        kind = _Translated if flags.no_compile else _OptimisedOnce
        self.state.library = kind(self.state.targetctx.codegen(), self.state.func_id.func_qualname)
        self.state.library.enable_object_caching()
        return super().define_pipelines()


OPTIONS = {"pipeline_class": _KernelCompiler, "no_rewrites": True} if _AVAILABLE else {}


def link_only(dispatcher: Any) -> None:
    """Let kernels find a function that has no machine code of its own, and keep Python out."""

    def add_overload(result: Any) -> None:
        def refuse(*arguments: Any) -> None:
            raise TypeError(f"{dispatcher.__name__} can only be called from a kernel")

        dispatcher.targetctx.insert_user_function(refuse, result.fndesc, [result.library])
        dispatcher.overloads[tuple(result.signature.args)] = result._replace(entry_point=refuse)

    dispatcher.add_overload = add_overload
