"""Read the `[uncertain]` table, and find where each of its inputs stands in each alternative."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from ...laws.lifetime import Lifetime
from ...planner import Planner
from ..builder import Builder, Place
from ..document import Table, as_table, get, is_own, join_path, split_path
from ..fleet import UNCERTAIN, Fleet
from ..model import Alternative
from ..numbers import NumberKey, in_policy, is_decision, number_key, overruled, plain_path
from ..rules import inherited, line_of
from .fitted import FITTED, has_other_shape, moved_to, of_fitted_kind, read_laws
from .inputs import DoubtedLaw, DoubtedNumber, Range
from .routes import Route, found_at, routes_to, routes_to_rule
from .spreads import read_distribution, read_range
from .worlds import Doubt, LawPlace, NumberPlace

_OURS = "fleetsim_policies"
_DECIDED = "is a decision, and not a figure in doubt; compare its values as policies, or with `fleetsim sweep`"


class Built(NamedTuple):
    alternative: Alternative
    fleet: Fleet

    def at(self, route: Route) -> Any:
        series = {name: keys for name, (keys, _) in self.fleet.unshaped.items()}
        return found_at({"fleet": self.alternative, "series": series}, route)


def entries_of(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Each dotted key and its doubt. A key without quotes is nested TOML, and means the same as with them."""
    for key, value in table.items():
        path = f"{prefix}.{join_path(key)}" if prefix else key
        nested = isinstance(value, dict) and FITTED not in value and all(isinstance(v, dict) for v in value.values())
        yield from entries_of(value, path) if nested and value else [(path, value)]


class Reader:
    """`built` holds the alternatives that were asked for. `build(name)` gives any other, and `build(None)` the fleet
    that no policy has changed.
    """

    def __init__(self, builder: Builder, built: Mapping[str, Built], build: Callable[[str | None], Built]) -> None:
        self._builder, self._built, self._build = builder, built, build
        self._policies: Table = builder.document.get("policies") or {}
        self._seed = next(iter(built.values())).alternative.settings.seed
        self._places: dict[str, dict[Route, LawPlace | NumberPlace]] = {name: {} for name in built}
        self._paths: set[str] = set()

    def alternatives(self) -> dict[str, Alternative]:
        entries = entries_of(self._builder.table(self._builder.document[UNCERTAIN], (UNCERTAIN,)))
        # A law goes in before its limit does, and a policy's own doubt has the last word.
        for path, value in sorted(entries, key=self._order):
            try:
                self._read(split_path(path), value, (UNCERTAIN, path))
            except ValueError as error:
                self._builder.fault((UNCERTAIN, path), error)
        return {name: self._with_doubt(name) for name in self._built}

    def _order(self, entry: tuple[str, Any]) -> tuple[int, bool, str]:
        path, value = entry
        owner = next((name for name in self._policies if path.startswith(f"{join_path('policies', name)}.")), None)
        return len(line_of(self._policies, owner)) if owner else 0, not _is_fitted(value), path

    def _with_doubt(self, name: str) -> Alternative:
        (alternative, fleet), places = self._built[name], self._places[name]
        reshaped = any(route[0] == "series" or route[1:4:2] == ("crews", "limits") for route in places)
        doubt = Doubt(tuple(places.values()), fleet.unshaped if reshaped else {})
        return replace(alternative, doubt=doubt) if places else alternative

    def _read(self, parts: list[str], value: Any, place: Place) -> None:
        path, (_, key) = plain_path(parts), in_policy(parts)
        if path in self._paths:
            raise ValueError("is given twice; give it once")
        self._paths.add(path)
        owner = parts[1] if parts[0] == "policies" and len(parts) > 3 and parts[1] in self._policies else None
        heirs = [name for name in self._built if owner in (None, *line_of(self._policies, name))]
        if heirs and _is_fitted(value):
            self._read_law(path, key, owner, heirs, value, place)
        elif heirs:
            self._read_number(path, key, owner, heirs, value, place)

    def _routes(self, built: Built, key: list[str]) -> list[Route]:
        if key[0] != "policies":
            return list(routes_to(built.alternative, key))
        fleet, kind, rest = built.alternative, key[2], key[3:]
        if rest[0] == "components":
            return list(routes_to_rule(fleet, kind, rest[1], rest[2:]))
        entry = as_table(inherited(self._builder, self._policies, fleet.name).get(kind, {}))
        apart = {name for name, each in entry.get("components", {}).items() if "kind" in as_table(each)}
        parts = [part for each, part in fleet.rules if each == kind and part not in apart]
        return [route for part in parts for route in routes_to_rule(fleet, kind, part, rest)]

    def _read_number(
        self, path: str, key: list[str], owner: str | None, heirs: list[str], value: Any, place: Place
    ) -> None:
        home = self._build(owner)
        number = self._number_key(key, home)
        own = self._own_value(key, home)
        by_register = overruled(home.alternative, key)
        if by_register and key[-1] != "usage":
            raise ValueError("the register gives each asset its own, so a draw would change nothing; leave it out")
        spread: Range | Lifetime | None
        if isinstance(value, dict) and "kind" not in value:
            middle = "the register's middle usage" if by_register else "the scenario's value"
            spread = read_range(value, number, own, middle)
        else:
            spread = read_distribution(self._builder, value, number, place)
        if spread is None:
            return
        least, most = number.ends()
        ends = max(least, 1) if key[-1] == "required" else least, most
        doubted = DoubtedNumber(path=path, seed=self._seed, own=own, spread=spread, ends=ends, whole=number.whole)
        for name in heirs:
            routes = [each for each in self._routes(self._built[name], key) if _is_number(self._built[name].at(each))]
            if not routes and key[0] != "policies":
                self._taken_as_exact(place, name, "has no such number")
            for route in routes:
                if (theirs := self._built[name].at(route)) and not own:
                    cure = f"give it a value above 0, or name {join_path('policies', name, 'set', join_path(*key))}"
                    raise ValueError(f"is 0, so the value that the policy {name} gives it has no ratio to it; {cure}")
                self._refuse_overlap(name, route)
                self._places[name][route] = NumberPlace(doubted, route, theirs)

    def _number_key(self, key: list[str], home: Built) -> NumberKey:
        path = join_path(*key)
        number = number_key(self._builder.hints, path, self._builder.unit)
        if (len(key) == 1 and key != ["investment"]) or key[:3:2] == ["series", "missing"]:
            raise ValueError("sets how the fleet is measured, and is no figure of the world; leave it out")
        if number is None:
            raise ValueError(_not_a_number(get(self._builder.document, path), path))
        users_own = self._in_users_policy(key, home)
        if is_decision(path) and not users_own:
            raise ValueError(_DECIDED)
        if number.whole and not users_own and key[-1] != "required" and not self._in_users_law(key):
            raise ValueError("is a whole number that cannot be drawn; compare its values with `fleetsim sweep`")
        return number

    def _in_users_policy(self, key: list[str], home: Built) -> bool:
        """Only its author knows which of its fields are decided."""
        if key[0] != "policies" or not (routes := self._routes(home, key)):
            return False
        rule = home.at(routes[0][:3])
        return not isinstance(rule, Planner) and type(rule).__module__.split(".")[0] != _OURS

    def _in_users_law(self, key: list[str]) -> bool:
        holder = as_table(get(self._builder.document, join_path(*key[:-1])))
        return isinstance(holder, dict) and is_own(holder.get("kind"))

    def _own_value(self, key: list[str], home: Built) -> float:
        path, routes = join_path(*key), self._routes(home, key)
        if key[0] == "assets" and len(key) == 3 and key[2] in getattr(home.at(routes[0][:3]), "series", ()):
            name = home.alternative.assets[key[1]].series[key[2]].name
            raise ValueError(f"follows a series; doubt {join_path('series', name, 'factor')} instead")
        own: Any = home.at(routes[0]) if routes else None
        if own is None and get(self._builder.document, path) is None:
            cure = f'give it one, or name it as policies.NAME.set."{path}" if only a policy has it'
            raise ValueError(f"has no value in the scenario; {cure}")
        if not routes:
            raise ValueError("nothing uses it; leave it out")
        if not _is_number(own):
            raise ValueError(_not_a_number(get(self._builder.document, path), path))
        if key[-3:-2] == ["transitions"] and own > 1 - 1e-9:
            raise ValueError("is the only chance in its row, so no other could make up a difference; leave it out")
        return float(own)

    def _read_law(
        self, path: str, key: list[str], owner: str | None, heirs: list[str], value: Table, place: Place
    ) -> None:
        home = self._build(owner)
        if key[0] != "assets" or key[-1] != "law" or not any(map(home.at, self._routes(home, key))):
            laws = [each for each in self._builder.hints if each.startswith("assets.") and each.endswith(".law")]
            raise ValueError(f"holds a fitted law's doubt, so it must name a component's law: {', '.join(laws[:8])}")
        fitted, laws_drawn = read_laws(self._builder, value, place)
        component = home.at(self._routes(home, key)[0][:-1])
        if moved_to(component, fitted, laws_drawn[:1]) is None:
            problem = f"is the doubt about a {fitted['kind']} law, and the scenario has another kind, or other grades"
            raise ValueError(f"{problem}; fit that kind with --law, and paste its doubt")
        alike = of_fitted_kind(fitted, laws_drawn)
        if has_other_shape(component, fitted) and alike != laws_drawn:
            laws_drawn = alike
            self._builder.notes.append(
                f"{join_path(*place)}: the scenario's law has another shape than the fitted one, so only the "
                f"{fitted['kind']} laws are drawn"
            )
        doubted = DoubtedLaw(path=path, seed=self._seed, fitted=fitted, laws=laws_drawn)
        for name in heirs:
            for route in self._routes(self._built[name], key):
                if moved := moved_to(self._built[name].at(route[:-1]), fitted, laws_drawn):
                    self._places[name][route] = LawPlace(doubted, route, tuple(moved))
                else:
                    self._taken_as_exact(place, name, "has another kind of law")

    def _refuse_overlap(self, name: str, route: Route) -> None:
        for law in (each for each in self._places[name].values() if isinstance(each, LawPlace)):
            rest = route[len(law.route) - 1 :] if route[: len(law.route) - 1] == law.route[:-1] else ()
            has_keep = any("keep" in each for each in law.input.laws)
            if (rest[:1] == ("law",) and rest[1:2] != ("limit",)) or (rest == ("corrective", "keep") and has_keep):
                raise ValueError(f"is drawn with {law.input.path} already; leave one of them out")

    def _taken_as_exact(self, place: Place, name: str, why: str) -> None:
        cure = f"if its own is in doubt too, name that under {join_path('policies', name, 'set')}"
        self._builder.notes.append(f"{join_path(*place)}: does not apply to the policy {name}, which {why}; {cure}")


def _is_fitted(value: Any) -> bool:
    return isinstance(value, dict) and FITTED in value


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _not_a_number(written: Any, path: str) -> str:
    keys: list[Any] = []
    if isinstance(written, dict):
        keys = [key for key in written if key != "kind"]
    elif isinstance(written, list):
        keys = list(range(1, len(written) + 1))
    cure = f"name one inside it, such as {path}.{keys[-1]}" if keys else "name one that is"
    return f"is not a number; {cure}"
