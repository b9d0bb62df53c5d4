"""Make numba optimise each kernel once, as a whole.

Left alone, it optimises every function together with all that it calls, and makes machine code of each, so that a chain
of six calls is compiled six times. It also keeps the callees public, so that none can lose an argument that it does not
use, and it unrolls loops that mostly run over a few hops. This leans on numba's internals, so releases that are not
known are left alone.
"""

from functools import cache
from types import SimpleNamespace
from typing import Any

import numba
from llvmlite import binding as llvm
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.typed_passes import NopythonRewrites
from numba.core.untyped_passes import InlineClosureLikes

from sparecap.jit import KNOWN_NUMBA

_HAS_PASS_BUILDER = numba.version_info.short >= (0, 62)
_NEEDLESS_PASSES = (InlineClosureLikes, NopythonRewrites)
"""They serve closures and expressions on whole arrays, which these kernels do not have."""


@cache
def _takes_attributes() -> bool:
    """Whether llvmlite can mark a function. Older releases mark its return value instead, which breaks the code."""
    module = llvm.parse_assembly("define void @empty() { ret void }")
    module.get_function("empty").add_function_attribute("noinline")
    try:
        module.verify()
    except RuntimeError:
        return False
    return True


class _Library(JITCodeLibrary):
    def _optimize_functions(self, module: Any) -> None:
        """Only tidy the code as it is written, which makes it small enough to copy."""
        if not _HAS_PASS_BUILDER:
            super()._optimize_functions(module)
            return
        module.data_layout = self._codegen._data_layout
        passes = llvm.create_new_module_pass_manager()
        passes.add_sroa_pass()
        passes.add_instruction_combine_pass()
        passes.add_simplify_cfg_pass()
        passes.run(module, self._pass_builder())

    def _pass_builder(self) -> Any:
        tuning = llvm.create_pipeline_tuning_options(speed_level=3)
        tuning.loop_vectorization = True
        tuning.slp_vectorization = tuning.loop_unrolling = False
        return llvm.create_pass_builder(self._codegen._tm, tuning)


class _Part(_Library):
    """The code of a function that only kernels call."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    @property
    def codegen(self) -> Any:
        """Numba asks for this to store a pointer in the machine code, which a part does not have."""
        return SimpleNamespace(set_env=lambda name, environment: None)


class _Whole(_Library):
    """The code of a kernel, with private copies of its parts."""

    def _optimize_final_module(self) -> None:
        for function in self._final_module.functions:
            if function.linkage.name == "linkonce_odr" and "sparecap" in function.name:
                function.linkage = "internal"
                if _takes_attributes() and b"alwaysinline" not in b" ".join(function.attributes):
                    function.add_function_attribute("noinline")
        if not _HAS_PASS_BUILDER:
            super()._optimize_final_module()
            return
        builder = self._pass_builder()
        builder.getModulePassManager().run(self._final_module, builder)


class _Compiler(Compiler):
    library_class: type[JITCodeLibrary]

    def compile_extra(self, function: Any) -> Any:
        if KNOWN_NUMBA:
            self.state.library = self.library_class(self.state.targetctx.codegen(), function.__qualname__)
            self.state.library.enable_object_caching()
        return super().compile_extra(function)

    def define_pipelines(self) -> Any:
        pipelines = super().define_pipelines()
        for pipeline in pipelines if KNOWN_NUMBA else ():
            pipeline.passes[:] = [step for step in pipeline.passes if step[0] not in _NEEDLESS_PASSES]
        return pipelines


class PartCompiler(_Compiler):
    """Compiles a function only as far as its callers need."""

    library_class = _Part


class WholeCompiler(_Compiler):
    """Compiles a kernel with all of its parts."""

    library_class = _Whole
