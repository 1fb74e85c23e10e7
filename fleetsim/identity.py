"""Whether two pieces of work have the same model, data and code: digests that are alike from process to process."""

import copyreg
import dis
import hashlib
import importlib.util
import sys
import sysconfig
import types
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import numpy as np

_PLAIN = (type(None), bool, int, float, complex, str, bytes, type(...))
_BOOKKEEPING = {
    *("__dict__", "__weakref__", "__doc__", "__module__", "__slotnames__", "__firstlineno__", "_abc_impl"),
    *("__annotations__", "__annotate_func__", "__dataclass_fields__", "__dataclass_params__"),
}
"""Entries of a class that say nothing of what it does."""
_OURS = ("fleetsim", "fleetsim_policies", "fleetsim_reports", "fleetsim_scenarios")
_BY_TEXT = ("globals", "eval", "exec")


class Unprovable(ValueError):
    """Something holds state that cannot be read, such as an open file."""


def source_digest(name: str) -> str | None:
    """Of the source of a module or a whole package; None if it cannot be imported here."""
    try:
        spec = importlib.util.find_spec(name)
    except (ImportError, ValueError):
        return None
    if spec is None:
        return None
    folders = spec.submodule_search_locations or ()
    files = [file for folder in folders for file in sorted(Path(folder).rglob("*.py"))] or [Path(spec.origin or "")]
    return hashlib.sha256(b"\0".join(file.read_bytes() for file in files if file.is_file())).hexdigest()


loaded_digest = cache(source_digest)
"""As the source was when first asked for. A process that lives long runs that code, whatever is on disk later."""
loaded_digest("fleetsim")


def is_installed(module: str) -> bool:
    """Installed code is known by its package's source. A user's own is read as it stands in memory."""
    top = module.partition(".")[0]
    if top in _OURS or top in sys.stdlib_module_names:
        return True
    return top != "__main__" and _is_installed_file(getattr(sys.modules.get(top), "__file__", None) or "")


def _is_installed_file(file: str) -> bool:
    return file.startswith(sysconfig.get_path("purelib")) or "-packages" in file


class Identity:
    """Reads objects through and through: their state, their classes' code, and all that the code refers to."""

    def __init__(self) -> None:
        self.modules: set[str] = set()
        """The packages and modules whose code was met, other than Python's own."""
        self.imported: dict[str, types.ModuleType] = {}
        """The user's own modules that the code imports as it runs."""
        self._known: dict[int, tuple[object, str]] = {}

    def of(self, thing: Any) -> str:
        """Raises Unprovable."""
        if type(thing) in _PLAIN:
            return hashlib.sha256(thing).hexdigest() if isinstance(thing, bytes) else repr(thing)
        if id(thing) not in self._known:
            self._known[id(thing)] = thing, f"circle through {type(thing).__qualname__}"
            try:
                text = repr([self.of(each) for each in self._parts(thing)])
            except (TypeError, RecursionError, NotImplementedError, RuntimeError) as error:
                raise Unprovable(f"it refers to a {type(thing).__name__}, whose state cannot be read") from error
            self._known[id(thing)] = thing, hashlib.sha256(text.encode(errors="replace")).hexdigest()
        return self._known[id(thing)][1]

    def _installed(self, module: str | None) -> str | None:
        """What stands for the code of an installed module; None for a user's own."""
        top = (module or "").partition(".")[0]
        if top and top not in sys.stdlib_module_names:
            self.modules.add(top)
        if not is_installed(top):
            return None
        return top if top in sys.stdlib_module_names else f"{top} {loaded_digest(top)}"

    def _parts(self, thing: Any) -> Iterator[Any]:
        if type(thing) in (list, tuple):
            yield from (type(thing).__name__, *thing)
        elif type(thing) in (dict, types.MappingProxyType):
            yield from ("table", *(each for pair in thing.items() for each in pair))
        elif type(thing) in (set, frozenset):
            yield from ("set", *sorted(map(self.of, thing)))
        elif type(thing) is np.ndarray:
            yield from (str(thing.dtype), thing.shape, thing.tolist() if thing.dtype.hasobject else thing.tobytes())
        elif isinstance(thing, types.ModuleType):
            yield thing.__name__
            yield self._installed(thing.__name__) or {k: v for k, v in vars(thing).items() if not k.startswith("__")}
        elif isinstance(thing, type):
            yield from self._class(thing)
        elif isinstance(thing, types.FunctionType):
            yield from self._function(thing)
        elif isinstance(thing, types.CodeType):
            yield from (thing.co_code, thing.co_consts, thing.co_names, thing.co_varnames, thing.co_exceptiontable)
        else:
            yield from self._instance(thing)

    def _class(self, kind: type) -> Iterator[Any]:
        yield kind.__qualname__
        if installed := self._installed(kind.__module__):
            yield from (kind.__module__, installed)
        else:
            yield from (kind.__bases__, {k: v for k, v in sorted(vars(kind).items()) if k not in _BOOKKEEPING})

    def _function(self, function: types.FunctionType) -> Iterator[Any]:
        for cell in function.__closure__ or ():
            yield None if cell == types.CellType() else cell.cell_contents
        if installed := self._installed(function.__globals__.get("__name__")):
            yield from (function.__module__, function.__qualname__, installed)
            return
        yield from (function.__code__, function.__defaults__, function.__kwdefaults__, vars(function))
        yield from self._referred_to(function.__code__, function.__globals__)

    def _referred_to(self, code: types.CodeType, names: Mapping[str, Any]) -> Iterator[Any]:
        """The globals that some code reads, and the modules that it imports as it runs."""
        for step in dis.get_instructions(code):
            if step.opname in ("LOAD_GLOBAL", "LOAD_NAME") and step.argval in names:
                yield names[step.argval]
            elif step.opname == "LOAD_GLOBAL" and step.argval in _BY_TEXT:
                raise Unprovable(f"it calls {step.argval}(), so what it reads cannot be known")
            elif step.opname == "IMPORT_NAME":
                yield from self._imports(step.argval, names.get("__package__"))
        for inner in code.co_consts:
            if isinstance(inner, types.CodeType):
                yield from self._referred_to(inner, names)

    def _imports(self, name: str, package: str | None) -> Iterator[Any]:
        """The source of the module, or of a relative import's package; and a user's own module as it stands."""
        for top in filter(None, (name.partition(".")[0], (package or "").partition(".")[0])):
            yield top if top in sys.stdlib_module_names else source_digest(top)
        if own := _own_module(name):
            yield self.imported.setdefault(name, own)

    def _instance(self, thing: Any) -> Iterator[Any]:
        kind = type(thing)
        yield kind
        if isinstance(thing, types.MethodType):
            yield from (thing.__func__, thing.__self__)
        elif isinstance(thing, property | cached_property):
            yield thing.fget if isinstance(thing, property) else thing.func
        elif hasattr(thing, "__wrapped__"):
            yield thing.__wrapped__ if is_installed(kind.__module__) else object.__getstate__(thing)
        elif not is_installed(kind.__module__) and hasattr(thing, "__dict__") and _is_bare(kind):
            # Not through pickle, for which a class may leave some of its state out.
            yield _lasting(kind, object.__getstate__(thing))
            yield self._assigned(thing)
        else:
            reduced = copyreg.dispatch_table[kind](thing) if kind in copyreg.dispatch_table else thing.__reduce_ex__(4)
            for each in [reduced] if isinstance(reduced, str) else reduced:
                yield list(each) if isinstance(each, Iterator) else _lasting(kind, each)

    def _assigned(self, thing: Any) -> dict[str, Any]:
        """The cached properties that hold something other than they would work out."""
        cached = {
            key: each for key in vars(thing) if isinstance(each := getattr(type(thing), key, None), cached_property)
        }
        held = vars(thing)
        return {key: held[key] for key, each in cached.items() if self.of(held[key]) != self.of(each.func(thing))}


def _is_bare(kind: Any) -> bool:
    """Whether its instances have no state but their attributes, unlike those of a subclass of list."""
    return kind.__new__ is object.__new__


def _lasting(kind: type, state: Any) -> Any:
    """An object's state without what it has only cached, or the generator that scipy gives every distribution."""
    if not isinstance(state, dict):
        return state
    return {
        key: value
        for key, value in state.items()
        if key != "_random_state" and not isinstance(getattr(kind, str(key), None), cached_property)
    } or None


def _own_module(name: str) -> types.ModuleType | None:
    """It is imported now, as the run would import it anyway."""
    top = name.partition(".")[0]
    if top in (*_OURS, "", "__main__") or top in sys.stdlib_module_names:
        return None
    with suppress(ImportError, ValueError):
        if (spec := importlib.util.find_spec(top)) and not _is_installed_file(spec.origin or ""):
            return importlib.import_module(name)
    return None
