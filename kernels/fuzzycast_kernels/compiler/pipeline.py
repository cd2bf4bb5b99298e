"""Compiler shortcuts that more than halve the first-use wait, and tighten scalar loops.

numba optimises every function twice and generates machine code for it, then does both again inside
each caller. Here a function that only kernels call is just translated; the kernel that Python
calls is optimised once, with all its callees.
"""

from typing import Any

from llvmlite import binding as llvm
from numba import types
from numba.core import compiler, ir, typed_passes, untyped_passes
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler_machinery import FunctionPass, register_pass

from .inference import RememberingContext
from .translation import LeanLower

# These serve closures, `with`, literal arguments and `inspect_types`, which kernels do without.
_NEEDLESS_PASSES = (
    untyped_passes.WithLifting,
    untyped_passes.InlineClosureLikes,
    untyped_passes.MakeFunctionToJitFunction,
    untyped_passes.InlineInlinables,
    untyped_passes.FindLiterallyCalls,
    untyped_passes.LiteralUnroll,
    untyped_passes.LiteralPropagationSubPipelinePass,
    typed_passes.AnnotateTypes,
    typed_passes.NativeLowering,  # `_LeanLowering` takes its place
)

# Overriding a method that numba no longer calls would fail silently.
for _hook in ("_optimize_functions", "_optimize_final_module", "_get_module_for_linking"):
    if not hasattr(JITCodeLibrary, _hook):
        raise ImportError(f"JITCodeLibrary has no {_hook}")


class _Unoptimised(JITCodeLibrary):
    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout


class _Translated(_Unoptimised):
    """The code of a function that kernels call. It only notes its own callees."""

    def finalize(self) -> None:
        self._finalized = True

    def _get_module_for_linking(self) -> Any:
        return self._final_module


class _OptimisedOnce(_Unoptimised):
    """The code of a kernel that Python calls, with that of all its callees."""

    def finalize(self) -> None:
        libraries = self._linking_libraries
        for library in libraries:  # which grows meanwhile
            if isinstance(library, _Translated):
                libraries += [each for each in library._linking_libraries if each not in libraries]
        # numba's own libraries give only what is asked for by the time that they are linked.
        libraries.sort(key=lambda library: not isinstance(library, _Translated))
        super().finalize()

    def _hide_callees(self) -> None:
        """Let the optimiser drop a callee that it has inlined."""
        for library in set(self._linking_libraries):
            if isinstance(library, _Translated):
                for function in library.get_defined_functions():
                    if function.linkage == llvm.Linkage.external:
                        self.get_function(function.name).linkage = "linkonce_odr"

    def _optimize_final_module(self) -> None:
        self._hide_callees()
        # The hot loops are vectorised and unrolled by hand; doing so to the rest only costs time.
        tuning = llvm.create_pipeline_tuning_options(speed_level=2)
        tuning.loop_vectorization = False
        tuning.slp_vectorization = False
        tuning.loop_unrolling = False
        builder = llvm.create_pass_builder(self._codegen._tm, tuning)
        passes = builder.getModulePassManager()
        passes.add_refprune_pass()
        passes.run(self._final_module, builder)


def _unsigned(index: Any) -> Any:
    if isinstance(index, types.BaseTuple):
        return types.Tuple([_unsigned(item) for item in index])
    return types.uintp if isinstance(index, types.Integer) else index


@register_pass(mutates_CFG=False, analysis_only=False)
class _UnsignedIndices(FunctionPass):
    """Kernels never index from the end, so drop the test for it from every array access."""

    _name = "fuzzycast_unsigned_indices"

    def __init__(self) -> None:
        FunctionPass.__init__(self)

    def run_pass(self, state: Any) -> bool:
        for node, signature in list(state.calltypes.items()):
            indexes = isinstance(node, ir.SetItem) or getattr(node, "op", None) == "getitem"
            if indexes and isinstance(signature.args[0], types.Array):
                array, index, *rest = signature.args
                del state.calltypes[node]
                state.calltypes[node] = signature.replace(args=(array, _unsigned(index), *rest))
        return True


@register_pass(mutates_CFG=True, analysis_only=False)
class _LeanLowering(typed_passes.NativeLowering):
    _name = "fuzzycast_lean_lowering"
    lowering_class = LeanLower


class KernelCompiler(compiler.Compiler):
    """numba's own passes, with our libraries, inference and translation."""

    def define_pipelines(self) -> Any:
        flags = self.state.flags
        flags.no_compile = flags.no_cpython_wrapper
        kind = _Translated if flags.no_compile else _OptimisedOnce
        self.state.library = kind(self.state.targetctx.codegen(), self.state.func_id.func_qualname)
        self.state.library.enable_object_caching()
        self.state.typingctx = RememberingContext(self.state.typingctx)
        (passes,) = super().define_pipelines()
        passes.add_pass_after(_UnsignedIndices, typed_passes.NopythonTypeInference)
        passes.add_pass_after(_LeanLowering, typed_passes.NativeLowering)
        needless = set(_NEEDLESS_PASSES)
        if not flags.nrt:  # it finds where references end
            needless.add(typed_passes.IRLegalization)
        passes.passes = [entry for entry in passes.passes if entry[0] not in needless]
        passes.finalize()
        return [passes]
