"""How kernels are compiled and cached."""

import contextlib
import copy
import functools
import gc
import hashlib
import os
import pickle
import sys
import types
import uuid
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import serialize, sigutils
from numba.core.caching import NullCache
from numba.core.compiler import Compiler, compile_result
from numba.core.runtime import rtsys

from .linking import FormulaCode, KernelCode

Function = TypeVar("Function", bound=Callable[..., Any])
Code = FormulaCode | KernelCode

# No fastmath: it drops NaN tests, and reordered sums would depend on how the history is cut.
# No reference counting (_nrt): it tripled the time of a loop that hands a table to a formula.
_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}
_DIGITS = 16


def formula(function: Function) -> Function:
    """Compile a small piece of physics, to be inlined into the kernels that call it.

    Python gets a version of its own, since building its wrapper is a quarter of a compile.
    Both are cached, so a new kernel does not type again the formulas that another has used.
    """
    for_python = functools.cache(lambda: kernel(function))

    @functools.wraps(function)
    def call(*arguments: Any, **keywords: Any) -> Any:
        return for_python()(*arguments, **keywords)

    inlined = _compile(function, FormulaCode, forceinline=True, no_cpython_wrapper=True)
    if not numba.config.DISABLE_JIT:
        vars(call).update(inlined=inlined, _numba_type_=numba.typeof(inlined))
    return cast(Function, call)


def kernel(function: Function) -> Function:
    """Compile a loop that Python calls, and cache it on disk where that is possible.

    A kernel cannot allocate or return an array: its caller hands it every array that it needs.
    """
    return cast(Function, _compile(function, KernelCode))


def unaliased(function: Function) -> Function:
    """Promise that no two of a kernel's arrays share memory, as C's `restrict` does.

    Only then can a loop that reads through an index, such as a point's origin, run in vectors.
    """
    vars(function)["unaliased"] = True
    return function


def _compile(function: Callable[..., Any], kind: type[Code], **options: bool) -> Any:
    compiler = _compiler(cast(Any, kind), vars(function).get("unaliased", False))
    dispatcher = numba.njit(pipeline_class=compiler, **_OPTIONS, **options)(function)
    # What a closure holds is compiled in, but is no part of its name.
    if not numba.config.DISABLE_JIT and not function.__closure__:
        dispatcher._cache = _CacheWhenNeeded(function, kind)
    return dispatcher


@functools.cache
def _compiler(kind: type[Code], noalias: bool) -> type:
    class OurCompiler(Compiler):  # type: ignore[misc]
        def define_pipelines(self) -> Any:
            from .pipeline import passes  # A run from the cache needs nothing that it imports.

            self.state.flags.noalias = noalias
            return [passes()]

        def compile_extra(self, function: Any) -> Any:
            code = self.state.library = kind(self.state.targetctx.codegen(), function.__qualname__)
            # Looking for garbage among the compiler's many objects is a tenth of its time.
            collects = gc.isenabled()
            gc.disable()
            try:
                compiled = super().compile_extra(function)
            finally:
                if collects:
                    gc.enable()
            code.known_as(compiled.fndesc.llvm_func_name)
            return compiled

    return OurCompiler


@functools.cache
def specialise(template: Callable[..., Any], **parts: Any) -> Callable[..., Any]:
    """Make a kernel from `template`, with the global names in `parts` bound to formulas or flags.

    Passing a formula as an argument, or closing over it, would miss Numba's cache every time.
    """
    return kernel(_bind(template, parts))


@functools.cache
def embed(template: Callable[..., Any], **parts: Any) -> Callable[..., Any]:
    """As `specialise`, but make a formula, for a kernel that calls it at every step."""
    return formula(_bind(template, parts))


def _bind(template: Callable[..., Any], parts: dict[str, Any]) -> Callable[..., Any]:
    function = types.FunctionType(template.__code__, template.__globals__ | parts)
    vars(function).update(vars(template))
    choices = repr(sorted((name, _name_of(part)) for name, part in parts.items()))
    function.__qualname__ = f"{template.__name__}_{_digest(choices.encode())}"
    return function


def _name_of(part: Any) -> str:
    return f"{part.__module__}.{part.__qualname__}" if callable(part) else repr(part)


@functools.cache
def direct(compiled: Callable[..., Any]) -> Callable[..., Any]:
    """A kernel that checks its arguments' types at the first call only.

    Numba takes 10 microseconds to type a tuple of arrays. Use this only where the caller makes
    every array itself, since one of another type or stride would be misread.
    """
    entry = None

    def call(*arguments: Any) -> Any:
        nonlocal entry
        if entry is None:
            entry = cast(Any, compiled).compile(tuple(map(numba.typeof, arguments)))
        return entry(*arguments)

    return compiled if numba.config.DISABLE_JIT else call


@functools.cache
def stage(template: Callable[..., Any], **parts: Any) -> Callable[..., Any]:
    """A kernel that is both `specialise`d and `direct`."""
    return direct(specialise(template, **parts))


class _CacheWhenNeeded(NullCache):  # type: ignore[misc]
    """What Numba asks for code. A full disk or a damaged file costs a compile, not the run."""

    def __init__(self, function: Callable[..., object], kind: type[Code]) -> None:
        self.function, self.kind = function, kind

    def load_overload(self, signature: Any, context: Any) -> Any:
        arguments = tuple(sigutils.normalize_signature(signature)[0])
        for folder in cache_folders():
            with contextlib.suppress(Exception):
                return _Cache(self.function, folder).load(self.kind, arguments, context)
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with contextlib.suppress(Exception):
            if (folder := cache_folder()) and not compiled.library.has_dynamic_globals:
                _Cache(self.function, folder).save(compiled)


class _Cache:
    """A function's code in a folder, with a file for each processor and set of argument types.

    There is no index, so processes can fill one folder at once. The names are short, for Windows,
    and do not depend on where or when the package was installed.
    """

    def __init__(self, function: Callable[..., object], folder: Path) -> None:
        source = _digest_of_file(function.__code__.co_filename)
        self.name = source, _name_of(function), function.__code__.co_firstlineno
        self.folder = folder

    def _path(self, kind: type[Code], arguments: tuple[Any, ...], context: Any) -> Path:
        target = sys.implementation.cache_tag, numba.__version__, context.codegen().magic_tuple()
        checks = numba.config.BOUNDSCHECK
        key = self.name, kind.__name__, [str(argument) for argument in arguments], target, checks
        return self.folder / f"{_digest(repr(key).encode())}.bin"

    def load(self, kind: type[Code], arguments: tuple[Any, ...], context: Any) -> Any:
        content = self._path(kind, arguments, context).read_bytes()
        if content[:_DIGITS] != _digest(content[_DIGITS:]).encode():
            raise ValueError("the file is damaged")
        stored, description, environment, signature = pickle.loads(content[_DIGITS:])
        if signature.args != arguments:
            raise ValueError("the file is for other types of the same names")
        # Numba's own cache would first import all that it can compile, a fifth of a short run.
        rtsys.initialize(context)
        code = kind.restore(context.codegen(), stored)
        return compile_result(
            typing_context=context.typing_context,
            target_context=context,
            entry_point=context.get_executable(code, description, environment),
            signature=signature,
            objectmode=False,
            lifted=(),
            fndesc=description,
            library=code,
            environment=environment,
            reload_init=[],
        )

    def save(self, compiled: Any) -> None:
        code, signature, description = compiled.library, compiled.signature, compiled.fndesc
        description = copy.copy(description)
        description.typemap = description.calltypes = None
        content = serialize.dumps((code.stored(), description, compiled.environment, signature))
        path = self._path(type(code), signature.args, compiled.target_context)
        draft = path.with_name(uuid.uuid4().hex[:_DIGITS])
        try:
            draft.write_bytes(_digest(content).encode() + content)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)


@functools.cache
def cache_folders() -> tuple[Path, ...]:
    """Where compiled code is looked for, in order. Each folder is named for all kernel sources.

    So an edit to a callee in another file is noticed.
    """
    from platformdirs import user_cache_path

    here = Path(__file__).parent
    sources = b"".join(path.read_bytes() for path in sorted(here.rglob("*.py")))
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    parents = [Path(chosen)] if chosen else [here / "__pycache__", user_cache_path("underload")]
    return tuple(parent / f"kernels-{_digest(sources)}" for parent in parents)


@functools.cache
def cache_folder() -> Path | None:
    """The first of `cache_folders` that can be written, to which new code goes."""
    for folder in cache_folders():
        with contextlib.suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            # On Windows, TemporaryFile retries almost for ever in a folder that refuses files.
            probe = folder / uuid.uuid4().hex
            probe.touch()
            probe.unlink()
            return folder
    return None


@functools.cache
def _digest_of_file(path: str) -> str:
    return _digest(Path(path).read_bytes())


def _digest(source: bytes) -> str:
    return hashlib.sha256(source).hexdigest()[:_DIGITS]
