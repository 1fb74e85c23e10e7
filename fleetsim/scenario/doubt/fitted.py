"""The doubt about a fitted law, in the form that `fit` writes: a list of laws that the records allow."""

import math
from collections.abc import Callable, Mapping
from dataclasses import fields, replace
from typing import Any

from ... import plugins
from ...component import Component
from ...errors import KeyFault
from ...laws.lognormal import Lognormal
from ...laws.markov import Markov
from ..builder import Builder, Place
from ..hints import keys_of

FITTED = "fitted"
Keys = Mapping[str, Any]

_LONGER: dict[str, dict[str, Callable[[float, float], float]]] = {
    "weibull": {"scale": lambda value, times: value * times},
    "gamma": {"scale": lambda value, times: value * times},
    "exponential": {"mean": lambda value, times: value * times},
    "lognormal": {"mu": lambda value, times: value + math.log(times)},
    "gompertz": {"rate": lambda value, times: value / times, "growth": lambda value, times: value / times},
    "wiener": {"drift": lambda value, times: value / times, "sigma": lambda value, times: value / math.sqrt(times)},
    "gamma_process": {"shape_rate": lambda value, times: value / times},
    "markov": {},
}
"""For each kind that can be fitted, how its keys change if its lives are so many times as long."""
_ROUNDING = 0.02
"""Users round the keys that they paste."""
_AS_WRITTEN = "paste it as `fleetsim fit` wrote it"


def read_laws(builder: Builder, table: Keys, place: Place) -> tuple[Keys, tuple[Keys, ...]]:
    """The best law, and all the others. Raises KeyFault."""
    laws = []
    for kind, columns in sorted((key, each) for key, each in table.items() if key != FITTED):
        lists = list(columns.values()) if isinstance(columns, dict) else [None]
        if not all(isinstance(each, list) and each and len(each) == len(lists[0] or ()) for each in lists):
            raise KeyFault(kind, f"must hold lists of one length, with an entry for each law; {_AS_WRITTEN}")
        laws += [{"kind": kind, **dict(zip(columns, row, strict=True))} for row in zip(*lists, strict=True)]
    if not laws or not isinstance(table[FITTED], dict):
        raise KeyFault("", f"needs the fitted law, and lists of others; {_AS_WRITTEN}")
    best, *others = (_checked(builder, each, place) for each in (table[FITTED], *laws))
    return best, tuple(others)


def _checked(builder: Builder, law: Keys, place: Place) -> Keys:
    kind, keep = law.get("kind"), law.get("keep", 0.0)
    if not isinstance(kind, str) or kind not in _LONGER:
        raise KeyFault("", f"{kind!r} is not a kind of law that can be fitted; {_AS_WRITTEN}")
    if not isinstance(keep, int | float) or not 0 <= keep <= 1:
        raise KeyFault(kind, f"has the keep {keep!r}, which must be from 0 to 1; {_AS_WRITTEN}")
    keys = {key: each for key, each in law.items() if key not in ("keep", "limit")}
    scratch = Builder(builder.document, builder.sources)
    built = scratch.plugin("laws", keys | ({"limit": 1} if "limit" in keys_of(_model(kind)) else {}), (*place, kind))
    if scratch.faults:
        raise KeyFault("", f"{scratch.faults[0]}; or {_AS_WRITTEN}")
    numbers = {key: getattr(built, key) for key in keys if key != "kind"}
    return {"kind": kind, **numbers, **({"keep": float(keep)} if "keep" in law else {})}


def _model(kind: str) -> Any:
    return plugins.find("laws", kind)


def moved_to(component: Component, fitted: Keys, laws: tuple[Keys, ...]) -> list[tuple[Any, Any]] | None:
    """Each law with its `keep`, changed as the component's own differs from the fitted; None if it is another kind."""
    own = _as_fitted(component.law)
    models = {kind: _model(kind) for kind in {each["kind"] for each in (fitted, *laws)}}
    if type(own) is not models[fitted["kind"]] or len(getattr(own, "rates", ())) != len(fitted.get("rates", ())):
        return None
    times = _life_ratio(own, fitted)
    alike, reshaped, moved = of_fitted_kind(fitted, laws), has_other_shape(component, fitted), []
    for place, law in enumerate(laws):
        if reshaped and law["kind"] != fitted["kind"]:
            law = alike[place % len(alike)]
        if law["kind"] == fitted["kind"]:
            keys = {key: _moved(key, each, fitted[key], getattr(own, key)) for key, each in _numbers(law).items()}
        else:
            keys = _longer(law, times)
        model = models[law["kind"]]
        limit = {each.name: own.limit for each in fields(model) if each.name == "limit"}
        moved.append((model(**keys, **limit), _keep(component.corrective.keep, fitted, law)))
    return moved


def has_other_shape(component: Component, fitted: Keys) -> bool:
    """Whether its law, which is of the fitted kind, differs by more than the length of its lives.

    Laws of other kinds cannot follow such a change.
    """
    own = _as_fitted(component.law)
    stretched = _longer(fitted, _life_ratio(own, fitted))
    numbers = {key: each for key, each in stretched.items() if not isinstance(each, tuple)}
    return not all(math.isclose(each, getattr(own, key), rel_tol=_ROUNDING) for key, each in numbers.items())


def of_fitted_kind(fitted: Keys, laws: tuple[Keys, ...]) -> tuple[Keys, ...]:
    return tuple(each for each in laws if each["kind"] == fitted["kind"]) or (fitted,)


def _life_ratio(own: Any, fitted: Keys) -> float:
    """How many times as long its lives are as those of the fitted law."""
    return float(own.mean_life() / replace(own, **_numbers(fitted)).mean_life())


def _longer(law: Keys, times: float) -> dict[str, Any]:
    longer = _LONGER[law["kind"]]
    return {key: longer[key](each, times) if key in longer else each for key, each in _numbers(law).items()}


def _as_fitted(law: Any) -> Any:
    """Two laws may be written with other keys than `fit` uses."""
    if type(law) is Lognormal:
        mu, sigma = law.values()
        return Lognormal(mu=mu, sigma=sigma)
    if type(law) is Markov:
        return Markov(rates=law.rates or tuple(1 / each for each in law.mean_sojourn or ()))
    return law


def _numbers(law: Keys) -> dict[str, Any]:
    return {key: each for key, each in law.items() if key not in ("kind", "keep")}


def _moved(key: str, drawn: Any, fitted: Any, own: Any) -> Any:
    if isinstance(drawn, tuple):
        return tuple(_moved(key, *each) for each in zip(drawn, fitted, own, strict=True))
    return drawn + (own - fitted) if key == "mu" else drawn * (own / fitted)


def _keep(own: Any, fitted: Keys, law: Keys) -> Any:
    if "keep" not in law or not isinstance(own, float):
        return own
    best = fitted.get("keep", 0.0)
    if not best:
        return own or law["keep"]
    return min(law["keep"] * (own / best), 1.0)
