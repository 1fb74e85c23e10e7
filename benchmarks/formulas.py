"""Time and memory of `fleetsim exact` on each paper's example, start-up included."""

from collections.abc import Iterator

from .measure import Line, command

_EXAMPLES = {"screening": "screening", "covariates": "adaptive", "kijima": "paper", "last-exit": "paper"}


def run() -> Iterator[Line]:
    for name, policy in _EXAMPLES.items():
        used = command("exact", name, "--policy", policy, "--json")
        met = used.seconds < 5 and used.megabytes < 500
        yield Line(f"`exact {name}`", f"{used.seconds:.1f} s, {used.megabytes:.0f} MB", "5 s, 500 MB", met)
