"""The strings under a class's fields, which Python itself does not keep."""

import ast
import inspect
import textwrap
from itertools import pairwise
from typing import Any


def one_line(text: str | None) -> str:
    return " ".join((text or "").split())


def field_docs(model: type) -> dict[str, str]:
    found = {}
    for owner in reversed(model.__mro__):
        try:
            body: Any = ast.parse(textwrap.dedent(inspect.getsource(owner))).body[0]
        except (OSError, TypeError):
            continue
        for field, text in pairwise(body.body):
            if isinstance(field, ast.AnnAssign) and isinstance(text, ast.Expr) and isinstance(text.value, ast.Constant):
                found[ast.unparse(field.target)] = one_line(str(text.value.value))
    return found


def document_fields(model: type) -> None:
    """Let `help` show them for a named tuple."""
    for name, text in field_docs(model).items():
        getattr(model, name).__doc__ = text
