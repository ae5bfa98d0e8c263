"""Typed, validated settings: a solver's parameters, a problem's options, a study's keys."""

from collections.abc import Mapping
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, ValidationError, ValidationInfo, field_validator
from pydantic_core import ErrorDetails

from heurena.errors import InputError, unknown


class Parameters(BaseModel):
    """Fields with types and defaults, which refuse unknown names and unfit values."""

    model_config = ConfigDict(
        extra="forbid", allow_inf_nan=False, arbitrary_types_allowed=True, defer_build=True
    )

    @classmethod
    def checked(
        cls, values: Mapping[str, Any], place: str, *, what: str = "parameter", context: Any = None
    ) -> Self:
        """Build from a user's values, or raise an `InputError` that starts with `place`.

        Validators see `context`; a study file gives its own folder there, as `{"folder": path}`.
        """
        try:
            return cls.model_validate(dict(values), context=context)
        except ValidationError as error:
            faults = (cls._describe(fault, what) for fault in error.errors())
            raise InputError(f"{place}: {' '.join(dict.fromkeys(faults))}") from None

    def __setstate__(self, state: dict[Any, Any]) -> None:
        """A pickle from an earlier release lacks the fields added since, which get their defaults."""
        super().__setstate__(state)
        # A script's subclass is pickled with the fields that its bases had then, so each base is asked.
        for base in type(self).__mro__:
            for name, field in getattr(base, "__pydantic_fields__", {}).items():
                if name not in vars(self) and not field.is_required():
                    vars(self)[name] = field.get_default(call_default_factory=True, validated_data=vars(self))

    @classmethod
    def _describe(cls, fault: ErrorDetails, what: str) -> str:
        message = fault["msg"].removeprefix("Value error, ").rstrip(".")
        if not fault["loc"]:
            return f"{message}."
        name = fault["loc"][0]
        if fault["type"] == "extra_forbidden" and len(fault["loc"]) == 1:
            return unknown(what, name, cls.model_fields)
        if fault["type"] == "missing":
            return f"the {what} {name!r} is required."
        return f"{name} = {fault['input']!r}: {message[0].lower()}{message[1:]}."

    @field_validator("*", mode="before")
    @classmethod
    def _refuse_truth_as_number(cls, value: Any, info: ValidationInfo) -> Any:
        kind = cls.model_fields[info.field_name or ""].annotation
        if isinstance(value, bool) and kind in (int, float, int | None, float | None):
            raise ValueError("input should be a number")
        return value
