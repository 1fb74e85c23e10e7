"""The scenario format as a JSON Schema, made from the models and from the laws and policies that are installed."""

import dataclasses
import inspect
from collections.abc import Mapping
from typing import Any, get_args, get_origin

from pydantic import TypeAdapter

from .. import plugins
from ..component import Component
from ..docstrings import field_docs, one_line
from ..keys import IsRate, IsTime
from ..laws.environment import Environment
from ..laws.lifetime import Lifetime
from ..laws.protocol import Law
from ..laws.shares import SHARES, RandomShare
from .doubt.fitted import FITTED
from .doubt.inputs import Range
from .fleet import UNCERTAIN
from .hints import choices_of, keys_of
from .model import AssetType, Crew, Settings, Spare
from .series import Series

Schema = dict[str, Any]
_WITH_UNIT = {IsTime: "time", IsRate: "rate"}


def _ref(name: str) -> Schema:
    return {"$ref": f"#/$defs/{name}"}


def _table_of(schema: Schema) -> Schema:
    return {"type": "object", "additionalProperties": schema}


class _Writer:
    def __init__(self) -> None:
        self.definitions: Schema = {}

    def model(self, model: Any, partial: bool = False) -> Schema:
        """With `partial` no key is required: `like` may supply it."""
        described, defaults = field_docs(model), {each.name: each.default for each in dataclasses.fields(model)}
        properties = {}
        for key, (hint, _) in keys_of(model).items():
            properties[key] = self.hint(hint) | {"description": described.get(key, "")}
            if isinstance(defaults[key], str | int | float) and defaults[key] != "" and key != "count":
                properties[key]["default"] = defaults[key]
        required = [key for key, (_, needed) in keys_of(model).items() if needed and not partial]
        table = {"type": "object", "properties": properties, "required": required, "additionalProperties": False}
        return {"description": one_line(inspect.getdoc(model)), **table}

    def kinds(self, name: str, models: Mapping[str, Any], partial: bool = False) -> Schema:
        """A table whose `kind` chooses its keys."""
        prefix = "share" if name == "share" else "kind"  # A share and a lifetime may both be uniform.
        components = {"components": _table_of(_ref(name))} if partial else {}
        for kind, model in models.items():
            self.definitions[f"{prefix}.{kind}"] = schema = self.model(model, partial)
            schema["properties"] |= {"kind": {"const": kind}, **components}
        chosen = [
            {"if": {"properties": {"kind": {"const": kind}}, "required": ["kind"]}, "then": _ref(f"{prefix}.{kind}")}
            for kind in models
        ]
        properties = {"kind": {"enum": list(models)}, **components}
        return {"type": "object", "properties": properties, "required": [] if partial else ["kind"], "allOf": chosen}

    def hint(self, hint: Any) -> Schema:
        options = [each for choice in choices_of(hint) for each in self._choice(choice)]
        return options[0] if len(options) == 1 else {"anyOf": options}

    def _choice(self, hint: Any) -> list[Schema]:
        if hint in (Law, Lifetime, RandomShare):
            return [_ref({Law: "law", Lifetime: "lifetime", RandomShare: "share"}[hint])]
        if isinstance(hint, type) and dataclasses.is_dataclass(hint):
            self.definitions[hint.__name__] = self.model(hint)
            return [_ref(hint.__name__)]
        if get_origin(hint) in (tuple, list):
            return [{"type": "array", "items": self.hint(get_args(hint)[0])}]
        if get_origin(hint) in (Mapping, dict):
            return [_table_of(self.hint(get_args(hint)[1]))]
        titles = [_WITH_UNIT[type(mark)] for mark in getattr(hint, "__metadata__", ()) if type(mark) in _WITH_UNIT]
        texts = [{"type": "string", "pattern": r"^\s*[0-9.+]", "title": title} for title in titles]
        return [TypeAdapter(hint).json_schema(), *texts]


def scenario_schema() -> Schema:
    writer = _Writer()
    laws, policies = (
        {kind: plugins.find(group, kind) for kind in sorted(plugins.registered(group))}
        for group in ("laws", "policies")
    )
    lifetimes = {kind: law for kind, law in laws.items() if issubclass(law, Lifetime)}
    for name, models in (("law", laws), ("lifetime", lifetimes), ("share", SHARES), ("policy", policies)):
        writer.definitions[name] = writer.kinds(name, models, partial=name == "policy")
    asset, parts = writer.model(AssetType), _table_of(writer.hint(Component))
    asset["properties"] = writer.model(Component)["properties"] | asset["properties"] | {"components": parts}
    asset["oneOf"] = [{"required": ["law"]}, {"required": ["components"]}]
    writer.definitions["AssetType"] = asset
    alternative = _table_of(_ref("policy")) | {
        "properties": {
            "like": {"type": "string", "description": "Start from another policy's entries."},
            "set": {"type": "object", "description": "Changes to the fleet for this alternative alone, by dotted key."},
            "label": {"anyOf": [{"type": "string"}, _ref("policy")], "description": "What the report calls it."},
            "about": {"anyOf": [{"type": "string"}, _ref("policy")], "description": "What it is, for the report."},
        }
    }
    top = writer.model(Settings)
    top["properties"] |= {
        key: _table_of(writer.hint(model))
        for key, model in (("environments", Environment), ("series", Series), ("crews", Crew), ("spares", Spare))
    }
    top["properties"] |= {"assets": _table_of(_ref("AssetType")), "policies": _table_of(alternative)}
    fitted = {"type": "object", "required": [FITTED]}
    doubt = [writer.hint(Range), _ref("lifetime"), fitted, _ref(UNCERTAIN)]
    for end in writer.definitions["Range"]["properties"].values():
        end["type"] = ["number", "string"]
    writer.definitions[UNCERTAIN], top["properties"][UNCERTAIN] = _table_of({"anyOf": doubt}), _ref(UNCERTAIN)
    top["required"].append("assets")
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "fleetsim scenario",
        **top,
        "$defs": writer.definitions,
    }
