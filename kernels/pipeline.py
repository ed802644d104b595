"""Numba's compiler, with short cuts for the little that kernels use. It takes a third less time.

A kernel has no reference counts, so nothing here works out how long a variable lives. It has no
inner functions, comprehensions, generators, `with` blocks or whole-array expressions either, and
the passes for those are left out. Anything without a short cut goes Numba's usual way.
"""

import operator
from types import BuiltinFunctionType
from typing import Any

from numba.core import cgutils, typed_passes, types, untyped_passes
from numba.core.compiler_machinery import FunctionPass, PassManager, register_pass
from numba.core.ir_utils import build_definitions
from numba.core.lowering import Lower
from numba.core.ssa import reconstruct_ssa
from numba.core.types.containers import BaseTuple
from numba.core.types.misc import unliteral
from numba.cpython.builtins import do_minmax
from numba.np import arrayobj

_BEATS = {min: operator.lt, max: operator.gt}
_operations: dict[Any, Any] = {}


def _plain_builtin(function: Any, arguments: Any) -> Any:
    """`min`, `max` or `int`, if this is a call of one on numbers.

    Numba would compile a function of its own for each, once for each set of types.
    """
    builtin = function.typing_key if isinstance(function, types.Function) else None
    on_numbers = all(isinstance(kind, types.Integer | types.Float) for kind in arguments)
    return builtin if builtin in (min, max, int) and arguments and on_numbers else None


class _Typing:
    """Numba's typing context, but remembering its answers, for which inference asks many times."""

    def __init__(self, context: Any) -> None:
        self.context = context
        self.answers: dict[Any, Any] = {}

    def __getattr__(self, name: str) -> Any:
        return getattr(self.context, name)

    def resolve_function_type(self, function: Any, arguments: Any, keywords: Any) -> Any:
        if keywords:
            return self.context.resolve_function_type(function, arguments, keywords)
        if builtin := _plain_builtin(function, arguments):
            kinds = [unliteral(kind) for kind in arguments]
            common = self.context.unify_types(*kinds)
            truncates = builtin is int and isinstance(common, types.Float)
            return (types.intp if truncates else common)(*kinds)
        # Typing a call also picks its code, which someone else's compile may since have changed.
        answers = _operations if isinstance(function, BuiltinFunctionType) else self.answers
        key = function, tuple(arguments)
        if answers.get(key) is None:
            answers[key] = self.context.resolve_function_type(function, arguments, keywords)
        return answers[key]

    def resolve_getattr(self, owner: Any, name: str) -> Any:
        if self.answers.get((owner, name)) is None:
            self.answers[owner, name] = self.context.resolve_getattr(owner, name)
        return self.answers[owner, name]


class _Lower(Lower):  # type: ignore[misc]
    """Writes LLVM's code with fewer copies through memory, which LLVM would only take out again."""

    def init(self) -> None:
        self.values: dict[str, Any] = {}

    def getvar(self, name: str) -> Any:
        if name not in self.varmap:
            kind = self.context.get_value_type(self.typeof(name))
            self.varmap[name] = cgutils.alloca_once(self.builder, kind)
        return self.varmap[name]

    def storevar(self, value: Any, name: str, argidx: int | None = None) -> None:
        # In SSA form, a variable that is set in one place is set on every path to its uses.
        if len(self.func_ir._definitions[name]) == 1 and name not in self.varmap:
            self.values[name] = value
        else:
            self.builder.store(value, self.getvar(name))

    def loadvar(self, name: str) -> Any:
        return self.values[name] if name in self.values else self.builder.load(self.getvar(name))

    def lower_binop(self, result: Any, expression: Any, operation: Any) -> Any:
        # Only a power has code of its own for a constant operand, which is slow to look for.
        if operation is operator.pow:
            return super().lower_binop(result, expression, operation)
        typed, typing = self.fndesc.calltypes[expression], _Typing(self.context.typing_context)
        operands = tuple(map(self._cast_var, (expression.lhs, expression.rhs), typed.args))
        signature = typing.resolve_function_type(operation, typed.args, {})
        emit = self.context.get_function(typing.resolve_value_type(operation), signature)
        return self._cast(emit(self.builder, operands), typed.return_type, result)

    def _lower_call_normal(self, function: Any, call: Any, signature: Any) -> Any:
        if not (builtin := _plain_builtin(function, signature.args)):
            return super()._lower_call_normal(function, call, signature)
        values = self.fold_call_args(function, signature, call.args, call.vararg, call.kws)
        if builtin is int:
            return self._cast(values[0], signature.args[0], signature.return_type)
        return do_minmax(self.context, self.builder, signature.args, values, _BEATS[builtin])

    def lower_getitem(
        self, result: Any, expression: Any, array: Any, index: Any, signature: Any
    ) -> Any:
        if (place := self._element(array, index, *signature.args)) is None:
            return super().lower_getitem(result, expression, array, index, signature)
        item = arrayobj.load_item(self.context, self.builder, signature.args[0], place)
        return self._cast(item, signature.return_type, result)

    def lower_setitem(self, array: Any, index: Any, value: Any, signature: Any) -> Any:
        kind, index_kind, value_kind = signature.args
        if (place := self._element(array, index, kind, index_kind)) is None:
            return super().lower_setitem(array, index, value, signature)
        item = self._cast(self._cast_var(value, value_kind), value_kind, kind.dtype)
        return arrayobj.store_item(self.context, self.builder, kind, item, place)

    def _element(self, array: Any, index: Any, kind: Any, index_kind: Any) -> Any:
        """The address of one element of a C-ordered array, or None for any other indexing."""
        several = isinstance(index_kind, BaseTuple)
        axes = tuple(index_kind) if several else (index_kind,)
        if (
            self.context.enable_boundscheck
            or not (isinstance(kind, types.Array) and kind.layout == "C" and kind.ndim == len(axes))
            or not (axes and all(isinstance(axis, types.Integer) for axis in axes))
        ):
            return None
        builder, fields = self.builder, self.context.data_model_manager[kind]
        whole, indices = self._cast_var(array, kind), self._cast_var(index, index_kind)
        offset = None
        for n, axis in enumerate(axes):
            size = builder.extract_value(whole, [fields.get_field_position("shape"), n])
            i = builder.extract_value(indices, n) if several else indices
            i = arrayobj.fix_integer_index(self.context, builder, axis, i, size)
            offset = builder.add(builder.mul(offset, size), i) if n else i
        return builder.gep(fields.get(builder, whole, "data"), [offset])

    def _cast(self, value: Any, kind: Any, to: Any) -> Any:
        return self.context.cast(self.builder, value, kind, to)


_registered = register_pass(mutates_CFG=True, analysis_only=False)


@_registered
class _IntoSsa(FunctionPass):  # type: ignore[misc]
    _name = "underload_ssa"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        reconstruct_ssa(state.func_ir)
        state.func_ir._definitions = build_definitions(state.func_ir.blocks)
        return True


@_registered
class _Inference(typed_passes.NopythonTypeInference):  # type: ignore[misc]
    _name = "underload_inference"

    def run_pass(self, state: Any) -> Any:
        usual, state.typingctx = state.typingctx, _Typing(state.typingctx)
        try:
            return super().run_pass(state)
        finally:
            state.typingctx = usual


@_registered
class _Lowering(typed_passes.NativeLowering):  # type: ignore[misc]
    _name = "underload_lowering"
    lowering_class = _Lower

    def run_pass(self, state: Any) -> Any:
        typed_passes.PreLowerStripPhis()._strip_phi_nodes(state.func_ir)
        state.func_ir._definitions = build_definitions(state.func_ir.blocks)
        return super().run_pass(state)


def passes() -> Any:
    """The steps from a function's bytecode to its compiled code."""
    manager = PassManager("nopython")
    for step in (
        untyped_passes.TranslateByteCode,
        untyped_passes.FixupArgs,
        untyped_passes.RewriteSemanticConstants,
        untyped_passes.DeadBranchPrune,
        untyped_passes.GenericRewrites,
        _IntoSsa,
        untyped_passes.DeadBranchPrune,
        _Inference,
        _Lowering,
        typed_passes.NoPythonBackend,
    ):
        manager.add_pass(step)
    manager.finalize()
    return manager
