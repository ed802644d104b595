"""How compiled functions are put together, so that LLVM does each piece of work once.

Numba makes machine code for every function, and then again inside each of its callers. Here a
formula stays as LLVM's bitcode until a kernel inlines it, and a kernel that another calls stays
where it is, and is called by name.
"""

import types
from typing import Any, Self

import llvmlite.binding as llvm
import numba
from numba.core.codegen import JITCodeLibrary
from numba.core.runtime import rtsys

# The name of a function's entry, its code, and the same for each kernel that it calls.
Stored = tuple[str, bytes, tuple[Any, ...]]
# What unpacks a kernel's arguments from Python is long, runs once a call, and is barely optimised.
_WRAPPER = "_ZN7cpython"
# The llvmlite of older Numbas puts a function's attribute on its return value.
_CAN_MARK = numba.version_info.short >= (0, 68)


class _Code(JITCodeLibrary):  # type: ignore[misc]
    """One function for one set of argument types."""

    def __init__(self, codegen: Any, name: str) -> None:
        super().__init__(codegen, name)
        self.callees: dict[str, KernelCode] = {}
        self.own: set[str] = set()
        self.entry = ""

    def add_linking_library(self, library: Any) -> None:
        if isinstance(library, KernelCode):
            self.callees[library.entry] = library
            return
        if library is rtsys.library:  # reference counting, which kernels do without
            return
        if isinstance(library, FormulaCode):
            self.callees |= library.callees
        super().add_linking_library(library)

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout
        for function in module.functions:
            if function.is_declaration:
                continue
            if function.linkage == llvm.Linkage.external:
                self.own.add(function.name)
            passes, builder = self._codegen._function_pass_manager()
            if _CAN_MARK and function.name.startswith(_WRAPPER):
                passes = llvm.create_new_function_pass_manager()
                passes.add_sroa_pass()
                passes.add_simplify_cfg_pass()
                passes.run(function, builder)
                function.add_function_attribute("noinline")
                function.add_function_attribute("optnone")
            else:
                passes.run(function, builder)

    def _optimize_final_module(self) -> None:
        # Numba numbers its helpers afresh in each process, so stored ones could share a name.
        for function in self._final_module.functions:
            if not function.is_declaration and function.name not in self.own:
                function.linkage = llvm.Linkage.internal
        # A formula needs this too: lanes are a fifth slower if their loops are inlined raw.
        super()._optimize_final_module()

    def known_as(self, entry: str) -> None:
        """Note the symbol by which the function is called."""
        self.entry = entry

    def _verify_declare_only_symbols(self) -> None:
        """The callees are declared only."""

    def _stored_callees(self) -> tuple[Stored, ...]:
        return tuple(callee.stored() for callee in self.callees.values())

    @classmethod
    def _with_callees(cls, codegen: Any, entry: str, callees: tuple[Stored, ...]) -> Self:
        code = cls(codegen, entry)
        code.callees = {callee[0]: KernelCode.restore(codegen, callee) for callee in callees}
        return code


class FormulaCode(_Code):
    """Bitcode that is only ever inlined, and so never becomes machine code of its own."""

    # Numba would give the function's Python environment to machine code, of which there is none.
    codegen = types.SimpleNamespace(set_env=lambda *_: None)

    def _finalize_final_module(self) -> None:
        self._finalize_dynamic_globals()
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0

    def stored(self) -> Stored:
        return self.entry, self._final_module.as_bitcode(), self._stored_callees()

    @classmethod
    def restore(cls, codegen: Any, stored: Stored) -> "FormulaCode":
        entry, bitcode, callees = stored
        code = cls._with_callees(codegen, entry, callees)
        code._final_module, code._finalized = llvm.parse_bitcode(bitcode), True
        code.known_as(entry)
        return code


class KernelCode(_Code):
    """Machine code, which Python and other kernels call."""

    def __init__(self, codegen: Any, name: str) -> None:
        super().__init__(codegen, name)
        self.enable_object_caching()
        self.machine_code = b""

    def _finalize_final_module(self) -> None:
        super()._finalize_final_module()
        self.machine_code = self.machine_code or self._get_compiled_object()

    def known_as(self, entry: str) -> None:
        self.entry, _in_memory[entry] = entry, self

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return int(self._codegen._engine.get_function_address(name))

    def stored(self) -> Stored:
        return self.entry, self.machine_code, self._stored_callees()

    @classmethod
    def restore(cls, codegen: Any, stored: Stored) -> "KernelCode":
        entry, machine_code, callees = stored
        if entry not in _in_memory:
            code = cls._with_callees(codegen, entry, callees)
            code.machine_code = machine_code
            code._set_compiled_object(machine_code)
            code._finalize_final_module()
            code.known_as(entry)
        return _in_memory[entry]


_in_memory: dict[str, KernelCode] = {}
