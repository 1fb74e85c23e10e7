"""Which engine runs each policy, and compiling what it needs before any worker starts."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from ..cache import is_compiled, mark_compiled
from ..engines.compiled.engine import obstacle
from ..engines.compiled.loop import KERNELS
from ..errors import InputError
from ..laws.kernel import KernelLaw
from ..ledger import posting
from ..native import direct
from ..scenario.document import join_path
from ..scenario.model import Alternative, Scenario
from ..scenario.size import expected_jobs
from ..terminal import note
from .batch import EngineName, Subject

_SECONDS_A_JOB = {"simpy": 40e-6, "compiled": 0.5e-6}
_SECONDS_TO_COMPILE = 15
_ASKED = "it was asked for"


@dataclass(frozen=True)
class Choice:
    subjects: list[Subject]
    reasons: dict[str, str]
    seconds: float
    """A guess at the work, on one core."""


def choose_engines(scenario: Scenario, engine: str, talk: bool, repeats: int = 1) -> Choice:
    """`repeats` says how many times over the scenario's work is to be done."""
    if engine not in ("auto", "simpy", "compiled"):
        raise InputError(f"engine: {engine!r} is not an engine; choose auto, simpy or compiled")
    alternatives = scenario._alternatives
    obstacles = {name: found for name, each in alternatives.items() if (found := obstacle(each))}
    if engine == "compiled" and obstacles:
        cure = "so the compiled engine cannot run it; use --engine auto or simpy"
        raise InputError(
            *(f"{scenario.source}: {join_path('policies', name)}: {why}, {cure}" for name, why in obstacles.items())
        )
    # Setting an asset up costs about as much as a few jobs.
    jobs = {
        name: (sum(expected_jobs(each).values()) + 3 * sum(kind.count for kind in each.assets.values()) + 10)
        * scenario._settings.replications
        * repeats
        for name, each in alternatives.items()
    }
    saved = sum(count for name, count in jobs.items() if name not in obstacles) * _SECONDS_A_JOB["simpy"]
    ready = is_compiled("loop")
    chosen: dict[str, tuple[EngineName, str]] = {}
    for name in alternatives:
        if engine != "auto":
            chosen[name] = "simpy" if engine == "simpy" else "compiled", _ASKED
        elif name in obstacles:
            chosen[name] = "simpy", obstacles[name]
        elif ready or saved > _SECONDS_TO_COMPILE:
            chosen[name] = "compiled", "every law has kernels"
        else:
            chosen[name] = "simpy", "the run is too short for compiling to pay"
    if talk and engine == "auto":
        for used, why in dict.fromkeys(chosen.values()):
            names = [name for name, each in chosen.items() if each == (used, why)]
            note(f"Engine{'' if len(names) == len(chosen) else ' for ' + ', '.join(names)}: {used}, as {why}.", "dim")
    _compile(alternatives.values(), any(used == "compiled" for used, _ in chosen.values()), talk)
    return Choice(
        [Subject(each, chosen[name][0], number) for number, (name, each) in enumerate(alternatives.items(), 1)],
        {name: why for name, (_, why) in chosen.items()},
        sum(jobs[name] * _SECONDS_A_JOB[used] for name, (used, _) in chosen.items()),
    )


def at_hand(alternative: Alternative) -> Subject:
    """For a little work on the side, which is never worth compiling for."""
    return Subject(alternative, "compiled" if is_compiled("loop") and not obstacle(alternative) else "simpy")


def _compile(alternatives: Iterable[Alternative], loop: bool, talk: bool) -> None:
    """Workers would otherwise all compile the same code at once."""
    laws = {type(each.law) for fleet in alternatives for kind in fleet.assets.values() for each in kind.components}
    kernels: dict[str, Iterable[Callable[..., Any]]] = {
        law.__name__: law.kernels for law in laws if issubclass(law, KernelLaw)
    }
    wanted = kernels | {"ledger": (posting.post, posting.close)} | ({"loop": KERNELS} if loop else {})
    missing = {name: each for name, each in wanted.items() if not is_compiled(name)}
    if missing and talk:
        note("Compiling. This happens once for each installation, and takes up to a minute.", "dim")
    for name, functions in missing.items():
        for function in functions:
            direct(function)
        mark_compiled(name)
