"""The words in which a value of the wrong form is refused."""

import datetime as dt
from contextlib import suppress
from typing import Any, Literal, get_args, get_origin

from pydantic import ValidationError

from .. import plugins
from ..errors import nearest
from ..laws.lifetime import Lifetime
from ..laws.shares import SHARES
from .document import inline
from .hints import bare, keys_of

_UNQUOTED = ", without quotes"
_CURES = {
    "greater_than": "must be above {gt:g}",
    "greater_than_equal": "must be at least {ge:,.10g}",
    "less_than": "must be below {lt:,}",
    "less_than_equal": "must be at most {le:,.10g}",
    "finite_number": "must be a finite number",
    "float_type": "must be a number, without quotes",
    "int_type": "must be a whole number, without quotes",
    "bool_type": "must be true or false, without quotes",
    "string_type": "must be text in quotes",
    "date_type": "must be a date such as 2027-01-04",
}


def refusal(hint: Any, value: Any, error: ValidationError) -> str:
    detail = error.errors()[0]
    cure = _CURES[detail["type"]].format(**detail.get("ctx", {})) if detail["type"] in _CURES else detail["msg"]
    if get_origin(hint) is Literal:
        cure = f"is not a valid choice; {nearest(str(value), map(str, get_args(hint)))}"
    elif isinstance(value, dict | list):
        cure = _one_value(hint, value)
    return f"{shown(value)} {cure if isinstance(value, str) else cure.removesuffix(_UNQUOTED)}"


def shown(value: Any) -> str:
    text = inline(value) if isinstance(value, bool | dict | list | dt.date) else repr(value)
    return text if len(text) < 60 else f"{text[:57]}..."


def _one_value(hint: Any, value: dict[str, Any] | list[Any]) -> str:
    wanted = {str: "one name in quotes", bool: "true or false"}.get(bare(hint), "one number")
    if isinstance(value, dict) and "kind" in value:
        return f"is a distribution, and this key takes {wanted}; to try other values, use --set or policies with set"
    return f"is a {'list' if isinstance(value, list) else 'table'}, and this key takes {wanted}"


def outline(group: Literal["laws", "policies", "shares"], kind: str) -> str:
    """Such as { kind = "weibull", shape = ..., scale = ... }."""
    needed = []
    with suppress(ValueError, TypeError):
        keys = keys_of(SHARES[kind] if group == "shares" else plugins.find(group, kind))
        needed = [f", {key} = ..." for key, (_, required) in keys.items() if required]
    return f'{{ kind = "{kind}"{"".join(needed)} }}'


def kinds_offered(group: Literal["laws", "policies", "shares"], lifetime: bool) -> list[str]:
    """The kinds that can serve. A broken plug-in is left out."""
    known = SHARES if group == "shares" else plugins.registered(group)
    return [kind for kind in known if not lifetime or _is_lifetime(kind)]


def _is_lifetime(kind: str) -> bool:
    try:
        return issubclass(plugins.find("laws", kind), Lifetime)
    except ValueError:
        return False
