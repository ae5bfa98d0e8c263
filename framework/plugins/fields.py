"""A solver's parameters or a problem's options, described for people."""

import json
from dataclasses import dataclass
from enum import Enum
from pathlib import PurePath
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from heurena.jsonable import jsonable

_BOUNDS = {"gt": ">", "ge": ">=", "lt": "<", "le": "<="}


@dataclass(frozen=True)
class Setting:
    """A parameter or an option. `default` is in values that JSON can hold, and None if `required`."""

    name: str
    type: str
    required: bool
    default: Any
    description: str


def settings_of(model: type[BaseModel]) -> tuple[Setting, ...]:
    model.model_rebuild()
    return tuple(
        Setting(name, _admitted(field), field.is_required(), _default(field), field.description or "")
        for name, field in model.model_fields.items()
    )


def _default(field: FieldInfo) -> Any:
    if field.is_required() or field.default_factory_takes_validated_data:
        return None
    return jsonable(field.get_default(call_default_factory=True), non_finite=json.dumps)


def _admitted(field: FieldInfo) -> str:
    bounds = [
        f"{sign} {_number(getattr(rule, key))}"
        for key, sign in _BOUNDS.items()
        for rule in field.metadata
        if getattr(rule, key, None) is not None
    ]
    return ", ".join([_type_name(field.annotation), *bounds])


def _number(value: object) -> str:
    return f"{value:g}" if isinstance(value, int | float) and float(f"{value:g}") == value else str(value)


def _type_name(annotation: Any) -> str:
    origin, members = get_origin(annotation), get_args(annotation)
    if origin is Literal:
        return " | ".join(map(str, members))
    if origin is Annotated:
        return _type_name(members[0])
    if origin in (Union, UnionType):
        return " | ".join(_type_name(member) for member in members if member is not NoneType)
    if origin in (list, tuple, set, dict):
        return f"{origin.__name__}[{', '.join(map(_type_name, members))}]"
    if isinstance(annotation, type) and issubclass(annotation, Enum):
        return " | ".join(str(member.value) for member in annotation)
    if isinstance(annotation, type) and issubclass(annotation, PurePath):
        return "path"
    return "..." if annotation is Ellipsis else str(getattr(annotation, "__name__", annotation))
