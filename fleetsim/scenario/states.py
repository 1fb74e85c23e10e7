"""Which states a component may start from."""

from typing import Any


def state_fault(law: Any, key: str, value: float) -> str | None:
    """Why a component under `law` cannot start from this "grade" or "reading", if it cannot."""
    if law.reads != {"grade": "grade", "reading": "wear"}[key]:
        cure = {"failure": "give an age", "grade": "give a grade", "wear": "give a reading"}[law.reads]
        return f"this law has no {key}; {cure} instead"
    if key == "grade" and not (value == int(value) and 1 <= value <= getattr(law, "grades", value)):
        return f"{value:g} is not a working grade; choose from 1 to {getattr(law, 'grades', 'the last')}"
    if key == "reading" and isinstance(limit := getattr(law, "limit", None), float) and value >= limit:
        return f"{value:g} is not below the limit ({limit:g}), so it has failed already; lower it"
    if key == "reading" and value < getattr(law, "floor", value):
        return f"{value:g} is below {law.floor:g}, the least wear under this law; raise it"
    return None
