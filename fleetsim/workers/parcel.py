"""Batches on their way to another process. A user's own code goes as it stands in memory, and is not imported anew."""

import io
import pickle
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, suppress
from functools import cached_property, lru_cache
from types import ModuleType
from typing import Any

import cloudpickle

from ..errors import RunError
from ..identity import Identity, Unprovable, is_installed
from ..terminal import warn
from .batch import Batch, Outcome, run_batch


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    """Cached functions and properties go too, without what they have cached."""

    def reducer_override(self, thing: Any) -> Any:
        if type(thing) is cached_property:
            return cached_property, (thing.func,), {"attrname": thing.attrname}
        if type(thing) is type(lru_cache(print)):
            registered = cloudpickle.list_registry_pickle_by_value() | {"__main__"}
            if (thing.__module__ or "").partition(".")[0] in registered:
                return _cached, (thing.__wrapped__, thing.cache_parameters())
        return super().reducer_override(thing)


def _cached(function: Any, parameters: dict[str, Any]) -> Any:
    return lru_cache(**parameters)(function)


def _dumps(thing: Any) -> bytes:
    _Pickler(buffer := io.BytesIO()).dump(thing)
    return buffer.getvalue()


class Post:
    """Packs the batches of one study."""

    def __init__(self, batches: Iterable[Batch]) -> None:
        identity, self._whole = Identity(), True
        for subject in {each.subject.token: each.subject for each in batches}.values():
            try:
                identity.of(subject.alternative.parts())
            except Unprovable:
                self._whole = False
        self.modules = identity.modules - {"__main__"}
        """The packages and modules that the laws and policies come from or refer to."""
        self._imported = identity.imported
        self._own = {
            each for each in (*self.modules, *self._imported) if each in sys.modules and not is_installed(each)
        }
        self._warned = False

    def pack(self, batch: Batch) -> bytes:
        if self._whole:
            with suppress(pickle.PicklingError, TypeError), ExitStack() as stack:
                for name in self._own - set(cloudpickle.list_registry_pickle_by_value()):
                    cloudpickle.register_pickle_by_value(sys.modules[name])
                    stack.callback(cloudpickle.unregister_pickle_by_value, sys.modules[name])
                return _dumps((batch, self._imported))
        try:
            parcel = _dumps((batch, {}))
        except (pickle.PicklingError, TypeError) as error:
            raise RunError("a policy or law cannot be pickled for the workers; mend it, or use jobs=1") from error
        if not self._warned:
            self._warned = True
            warn(self._doubts())
        return parcel

    def _doubts(self) -> Iterator[str]:
        for name in sorted(self._own):
            yield f"the workers import {name} from its file, and miss what was changed in it since; jobs=1 does not"


def unpack(parcel: bytes) -> Batch:
    contents: tuple[Batch, dict[str, ModuleType]] = pickle.loads(parcel)
    batch, imported = contents
    sys.modules.update(imported)
    return batch


def run_parcel(parcel: bytes) -> Outcome:
    return run_batch(unpack(parcel))
