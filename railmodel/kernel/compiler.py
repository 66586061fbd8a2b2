"""Makes Numba optimise a kernel once, after it has been inlined into its outermost caller.

Left to itself, Numba optimises every function and makes machine code of it, and then does both
again inside each caller. That is over half of the time that the simulation takes to compile.
"""

from collections.abc import Callable
from typing import Any

from numba.core import codegen, compiler, registry, types
from numba.core.typing.templates import AbstractTemplate


class _UnoptimisedCode(codegen.JITCodeLibrary):  # type: ignore[misc]
    """The LLVM code of one function, which waits to be linked into a caller."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self.codegen._data_layout

    def finalize(self) -> None:
        self._finalized = True

    def with_callees(self) -> list[Any]:
        """Returns it and all that it calls, each after its first caller, as the linker needs."""
        return [*dict.fromkeys([self, *self._linking_libraries])]


class _MachineCode(codegen.JITCodeLibrary):  # type: ignore[misc]
    """Optimised in one pass. Numba's first is for counting references, which kernels do not."""

    _optimize_functions = _UnoptimisedCode._optimize_functions

    def _optimize_final_module(self) -> None:
        passes, builder = self.codegen._module_pass_manager()
        passes.run(self._final_module, builder)


class EntryCompiler(compiler.Compiler):  # type: ignore[misc]
    """Compiles a kernel that is called from outside, with all that it calls."""

    def compile_extra(self, function: Callable[..., Any]) -> Any:
        self.state.library = _MachineCode(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)


def inlined_type(function: Callable[..., Any]) -> Any:
    """Returns the Numba type by which kernels call `function`. They pass it no keywords."""
    signatures: dict[tuple[Any, ...], Any] = {}

    class Call(AbstractTemplate):  # type: ignore[misc]
        key = function

        def generic(self, arguments: tuple[Any, ...], _: object) -> Any:
            if arguments not in signatures:
                signatures[arguments] = _translate(function, arguments)
            return signatures[arguments]

        def get_impl_key(self, signature: Any) -> object:
            return function, signature.args

    return types.Function(Call)


def _translate(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    """Turns a function into LLVM code that callers can find, and returns its signature."""
    typing, target = registry.cpu_target.typing_context, registry.cpu_target.target_context
    flags, code = compiler.Flags(), _UnoptimisedCode(target.codegen(), function.__qualname__)
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
    flags.no_rewrites = flags.forceinline = True
    flags.nrt, flags.error_model = False, "numpy"
    made = compiler.compile_extra(typing, target, function, arguments, None, flags, {}, code)
    target.insert_user_function((function, arguments), made.fndesc, code.with_callees())
    return made.signature
