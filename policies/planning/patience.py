"""Python heeds Ctrl-C only between its own steps, so the solver works in another thread while this one waits."""

import os
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from queue import SimpleQueue
from typing import Any, TypeVar

_Answer = TypeVar("_Answer")
_Calls = SimpleQueue[tuple[Callable[[], Any], Future[Any]] | None]
_idle: list[_Calls] = []
"""The helper is kept from call to call, since HiGHS sets itself up anew in each thread."""


def interruptibly(call: Callable[[], _Answer]) -> _Answer:
    """After Ctrl-C the call is left to end by itself, or with the process."""
    if threading.current_thread() is not threading.main_thread():
        return call()
    calls = _idle.pop() if _idle else _new_helper()
    answer: Future[_Answer] = Future()
    calls.put((call, answer))
    try:
        while not wait([answer], timeout=0.2).done:
            pass
    except BaseException:
        calls.put(None)
        raise
    _idle.append(calls)
    return answer.result()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_idle.clear)


def _new_helper() -> _Calls:
    calls: _Calls = SimpleQueue()
    threading.Thread(target=_help, args=(calls,), daemon=True).start()
    return calls


def _help(calls: _Calls) -> None:
    for call, answer in iter(calls.get, None):
        try:
            answer.set_result(call())
        except BaseException as error:
            answer.set_exception(error)
