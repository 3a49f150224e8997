"""How kernels are compiled: on first use, without the GIL, and cached once per installation.

Kernels allocate nothing. Their callers pass every array in, which spares numba's reference
counting in the inner loops and much of its compile time.

Two private parts of numba are used, for speed alone, and only if they are there: the option that
turns that counting off, and the cache's loader.
"""

import functools
import hashlib
import os
import pkgutil
import sys
import tempfile
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numba.extending
import numpy as np
import platformdirs
from llvmlite import ir

from ado_duck.core.execution.interpreting import interpreted
from ado_duck.core.execution.job import notify

_Function = TypeVar("_Function", bound=Callable[..., Any])


def _supported(**options: bool) -> dict[str, bool]:
    """Return those of some undocumented options that the installed numba takes."""
    try:
        taken = pkgutil.resolve_name("numba.core.cpu:CPUTargetOptions")
    except (ImportError, AttributeError):
        return {}
    return {name: value for name, value in options.items() if hasattr(taken, name)}


_OPTIONS = {"nogil": True, "error_model": "numpy", **_supported(_nrt=False, no_cfunc_wrapper=True)}
_INLINED_OPTIONS = {**_OPTIONS, "forceinline": True, **_supported(no_cpython_wrapper=True)}
_defining_modules: dict[int, str] = {}  # the module of each function that a kernel can call, by its id
_config_lock = threading.Lock()


def _register(compiled: Any, function: _Function) -> _Function:
    """Note the module that defines a compiled function, for `_fingerprint`, and return the compiled function."""
    _defining_modules[id(compiled)] = function.__module__
    return cast(_Function, compiled)


def kernel(function: _Function) -> _Function:
    """Decorate a function that Python calls, so that it is compiled on first use and cached on disk."""
    if numba.config.DISABLE_JIT:
        return cast(_Function, interpreted(function))
    folder = str(_cache_folder() / _fingerprint(function.__module__))
    # numba takes the folder only from its global configuration, and reads it only while it decorates.
    with _config_lock:
        users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, folder
        try:
            compiled = numba.njit(cache=True, **_OPTIONS)(function)
        finally:
            numba.config.CACHE_DIR = users_folder
    cache: Any = getattr(compiled, "_cache", None)
    if hasattr(cache, "load_overload"):
        cache.load_overload = functools.partial(_load_cached, cache)
    return _register(compiled, function)


def inlined(function: _Function) -> _Function:
    """Decorate a function that only kernels call, so that it is compiled into each of them."""
    return _register(numba.njit(**_INLINED_OPTIONS)(function), function)


def intrinsic(twin: Callable[..., Any]) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Return numba's `intrinsic` decorator. Under NUMBA_DISABLE_JIT, the plain Python `twin` is used instead."""

    def decorate(definition: Callable[..., Any]) -> Callable[..., Any]:
        if numba.config.DISABLE_JIT:
            return twin
        return _register(numba.extending.intrinsic(definition), definition)

    return decorate


@intrinsic(lambda array, index: None)
def prefetch(typing_context: Any, array: Any, index: Any) -> Any:
    """Start loading array[index] into the cache. Any index is safe."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        data = context.make_array(array)(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(data, [arguments[1]]), ir.IntType(8).as_pointer())
        flag = ir.IntType(32)
        function_type = ir.FunctionType(ir.VoidType(), [address.type, flag, flag, flag])
        function = builder.module.declare_intrinsic("llvm.prefetch.p0", fnty=function_type)
        builder.call(function, [address, flag(0), flag(3), flag(1)])  # a read of data, to be kept

    return numba.void(array, numba.int64), generate


@intrinsic(lambda array, index: np.frombuffer(array, np.int64, 1, index * array.itemsize)[0])
def word_at(typing_context: Any, array: Any, index: Any) -> Any:
    """Return the eight bytes from array[index] on, as one int64."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(array)(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(data, [arguments[1]]), ir.IntType(64).as_pointer())
        return builder.load(address, align=1)

    return numba.int64(array, numba.int64), generate


@intrinsic(lambda word: np.int64(64 - (int(word) % 2**64).bit_length()))
def leading_zeros(typing_context: Any, word: Any) -> Any:
    """Return the number of zero bits above the highest set bit of an int64, or 64 for zero."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.ctlz(arguments[0], ir.IntType(1)(0))

    return numba.int64(numba.int64), generate


@intrinsic(lambda word: np.int64((int(word) & -int(word)).bit_length() - 1 if word else 64))
def trailing_zeros(typing_context: Any, word: Any) -> Any:
    """Return the number of zero bits below the lowest set bit of an int64, or 64 for zero."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.IntType(1)(0))

    return numba.int64(numba.int64), generate


def _load_cached(cache: Any, *arguments: Any) -> Any:
    """Return a kernel from the cache, or None if numba must compile it.

    numba's usual way first sets up its compiler and its reference counting, which takes half a second.
    """
    usual = functools.partial(type(cache).load_overload, cache)
    try:
        found = (cache._load_overload if "_nrt" in _OPTIONS else usual)(*arguments)
    except (AttributeError, TypeError, OSError):
        found = usual(*arguments)
    if found is None:
        _explain_the_wait()
    return found


@functools.cache  # The notice appears once in a process.
def _explain_the_wait() -> None:
    notify("ado_duck: compiling for this kind of job; later runs reuse the result")


@functools.cache
def _cache_folder() -> Path:
    """Return the first writable folder of: NUMBA_CACHE_DIR, the package's, the user's, and a temporary one."""
    choices = [
        os.environ.get("NUMBA_CACHE_DIR"),
        str(Path(__file__).with_name("__pycache__")),
        platformdirs.user_cache_dir("ado_duck"),
    ]
    for choice in filter(None, choices):
        try:
            os.makedirs(choice, exist_ok=True)
            tempfile.TemporaryFile(dir=choice).close()
        except OSError:
            continue
        return Path(choice)
    return Path(tempfile.mkdtemp(prefix="ado_duck-"))


@functools.cache
def _fingerprint(module_name: str) -> str:
    """Return a hash of a module and of those whose functions it inlines.

    It names the module's cache folder, because numba itself notices changes only to the kernel's own file.
    """
    module = sys.modules[module_name]
    inlines = {
        _defining_modules[id(value)] for value in vars(module).values() if id(value) in _defining_modules
    } - {module_name}
    digest = hashlib.sha256(Path(str(module.__file__)).read_bytes() + Path(__file__).read_bytes())
    for name in sorted(inlines):
        digest.update(_fingerprint(name).encode())
    return digest.hexdigest()[:12]
