"""How jit code that calls other jit code is compiled.

Left to itself, numba optimises each function and turns it into machine code, together with all that it calls. The rules
lie many calls deep, so most of them would be compiled many times over. Here a function that is called becomes a
*piece*, which is only translated. A kernel gathers its pieces, and is optimised once, as a whole.
"""

import inspect
from collections.abc import Callable
from functools import cache, lru_cache
from typing import Any

from llvmlite import binding, ir
from numba import extending, types
from numba.core import compiler
from numba.core.codegen import JITCodeLibrary
from numba.core.registry import cpu_target

OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
"""Compiled code allocates nothing, so it need not count references."""
_PLACING: dict[Any, str | None] = {}


def make_piece(function: Any, placing: str | None) -> None:
    """Let jit code call a plain function. `placing` is LLVM's "alwaysinline" or "noinline", or None for either."""
    _PLACING[function] = placing
    function._numba_type_ = Piece(function)


class Piece(types.Callable, types.Opaque):  # type: ignore[misc]
    """The type of a function that jit code calls, or of a method that is bound to a record of the type `owner`."""

    def __init__(self, function: Callable[..., Any], owner: Any = None) -> None:
        self.function, self.owner = function, owner
        super().__init__(f"{function.__module__}.{function.__qualname__}")

    @property
    def key(self) -> Any:
        return self.function, self.owner

    def get_call_type(self, context: Any, given: Any, named: Any) -> Any:
        form = inspect.signature(self.function)
        arguments = form.bind(*[self.owner] * bool(self.owner), *given, **named)
        arguments.apply_defaults()
        kinds = tuple(
            types.unliteral(each) if isinstance(each, types.Type) else context.resolve_value_type(each)
            for each in arguments.args
        )
        signature = _translated(self.function, kinds).replace(pysig=form)
        return signature.as_method() if self.owner else signature

    def get_call_signatures(self) -> tuple[list[Any], bool]:
        return [], True

    def get_impl_key(self, signature: Any) -> Any:
        return self.function, signature.as_function().args


extending.register_model(Piece)(extending.models.OpaqueModel)


@cache
def _translated(function: Any, kinds: tuple[Any, ...]) -> Any:
    """Returns its signature."""
    context, flags = cpu_target.target_context, compiler.Flags()
    cpu_target.options.parse_as_flags(flags, OPTIONS | {"nopython": True, "no_cpython_wrapper": True})
    flags.no_compile = True
    library = _PieceLibrary(context.codegen(), function.__qualname__)
    result = compiler.compile_extra(context.typing_context, context, function, kinds, None, flags, {}, library)
    if placing := _PLACING.get(function, "alwaysinline"):
        library.get_function(result.fndesc.llvm_func_name).add_function_attribute(placing)
    context.insert_user_function((function, kinds), result.fndesc, [library])
    return result.signature


def mark_access(instruction: Any, field: str) -> Any:
    """Tell LLVM which field a load or a store is of. It then knows that those of other names cannot change it."""
    instruction.set_metadata("tbaa", _access_tag(instruction.module, field))
    return instruction


@lru_cache(256)
def _access_tag(module: Any, field: str) -> Any:
    node, offset = module.add_metadata, ir.IntType(64)(0)
    kind = node([field, node(["records"]), offset])
    return node([kind, kind, offset])


class _Library(JITCodeLibrary):  # type: ignore[misc]
    def add_ir_module(self, module: Any) -> None:
        for block in (block for function in module.functions for block in function.blocks):
            for each in block.instructions:
                if isinstance(each, ir.LoadInstr | ir.StoreInstr) and "tbaa" not in each.metadata:
                    mark_access(each, "no field")
        super().add_ir_module(module)

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout


class _PieceLibrary(_Library):
    def finalize(self) -> None:
        self._finalized = True

    def _get_module_for_linking(self) -> Any:
        return self._final_module


class _KernelLibrary(_Library):
    _linking_libraries: list[Any]

    def finalize(self) -> None:
        found = list(dict.fromkeys(self._linking_libraries))
        for library in found:
            if isinstance(library, _PieceLibrary):
                found += [each for each in dict.fromkeys(library._linking_libraries) if each not in found]
        # numba's own functions are left out unless something that is already there calls them, so they come last.
        self._linking_libraries = sorted(found, key=lambda each: not isinstance(each, _PieceLibrary))
        self._own = {each.name for each in self._final_module.functions if not each.is_declaration}
        super().finalize()

    def _optimize_final_module(self) -> None:
        for function in self._final_module.functions:
            if not function.is_declaration and function.name not in self._own:
                function.linkage = binding.Linkage.internal
        passes, builder = self._codegen._module_pass_manager()
        passes.run(self._final_module, builder)


class KernelCompiler(compiler.Compiler):  # type: ignore[misc]
    def define_pipelines(self) -> Any:
        self.state.library = _KernelLibrary(self.state.targetctx.codegen(), self.state.func_id.func_qualname)
        self.state.library.enable_object_caching()
        return super().define_pipelines()
