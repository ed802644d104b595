"""What all sections of a job share: strict keys, numbers with units, and one-line errors."""

import difflib
import functools
import os
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from pathlib import Path
from types import ModuleType
from typing import Annotated, Any, ClassVar, TypeVar, cast

import numpy as np
from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    TypeAdapter,
    ValidationError,
    WrapValidator,
    model_validator,
)
from pydantic_core import ErrorDetails

from underload.histories.errors import InputError

from .columns import Column, Mask, Values, varies
from .units import Dimension, to_base

Given = TypeVar("Given")


def quantity(value: Given, dimension: Dimension | None = None) -> Given | float:
    """A job's number in base units, ready for pydantic's own checks."""
    if isinstance(value, bool | np.bool_):
        raise ValueError("must be a number, not true or false")
    if isinstance(value, str) and dimension is not None:
        return to_base(value, dimension)
    return value.item() if isinstance(value, np.number) else value


Number = Annotated[float, BeforeValidator(quantity)]
Positive = Annotated[Number, Field(gt=0)]
FileName = Annotated[str, BeforeValidator(lambda x: os.fspath(x) if isinstance(x, Path) else x)]
Count = Annotated[int, BeforeValidator(quantity), Field(ge=1)]
Stress = Annotated[float, BeforeValidator(partial(quantity, dimension="stress")), Field(gt=0)]
Strain = Annotated[float, BeforeValidator(partial(quantity, dimension="strain")), Field(ge=0)]
Length = Annotated[float, BeforeValidator(partial(quantity, dimension="length")), Field(gt=0)]
LengthOrZero = Annotated[float, BeforeValidator(partial(quantity, dimension="length")), Field(ge=0)]


class Converted(float):
    """A value in base units that was given with a unit, and so leaves no doubt."""


def _mark_converted(value: object, check: Callable[[object], float]) -> float:
    return Converted(check(value)) if isinstance(value, str | Converted) else check(value)


_IN_K_UNITS = BeforeValidator(partial(quantity, dimension="stress intensity"))
Toughness = Annotated[float, _IN_K_UNITS, Field(gt=0), WrapValidator(_mark_converted)]
Threshold = Annotated[float, _IN_K_UNITS, Field(ge=0), WrapValidator(_mark_converted)]


class BadKeyError(ValueError):
    """Raised by a section's validator to blame one of its keys, which may be dotted."""

    def __init__(self, key: str, problem: str) -> None:
        super().__init__(f"{key}: {problem}")
        self.key, self.problem = key, problem


class Section(BaseModel):
    """A table of the job. Its `model_dump()` validates back to an equal section."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    # Keys that belong elsewhere, each with its cure.
    _misplaced: ClassVar[dict[str, str]] = {"material": "put this line above the first [section]"}

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, data: object) -> object:
        if isinstance(data, Mapping):
            known = cls.model_fields
            for key in data:
                if key not in known:
                    cure = cls._misplaced.get(key) or suggest(str(key), known)
                    raise BadKeyError(str(key), f"unknown key; {cure}")
        return data

    @model_validator(mode="wrap")
    @classmethod
    def _take_columns(cls, data: object, validate_fields: Callable[[object], Any]) -> Any:
        """Check a study's columns as their keys are checked, and keep them in the section.

        Pydantic sees the first sample. A subclass's own validators, before and after, see all.
        """
        if not isinstance(data, dict) or not any(map(varies, data.values())):
            return validate_fields(data)
        own, prepared = cls.__pydantic_decorators__, data
        for validator in reversed(own.model_validators.values()):
            prepared = validator.func(prepared) if validator.info.mode == "before" else prepared
        apart = {
            key for validator in own.field_validators.values() for key in validator.info.fields
        }
        columns = {k: v for k, v in prepared.items() if isinstance(v, Column) and k not in apart}
        for key, column in columns.items():
            column.cohort.agree_on(accepts(_annotation(cls, key), column.values))

        numbers = {k: v.first if k in columns else float(v) for k, v in data.items() if varies(v)}
        section = validate_fields(data | numbers)
        for key, column in columns.items():
            if getattr(section, key) == column.first:
                vars(section)[key] = column
            else:  # The field has changed the number, so it holds for equal samples only.
                column.cohort.agree_on(column.values)
        return section

    def model_dump(self, **options: Any) -> dict[str, Any]:
        """The section as a dict, in which a study's columns stay as they are."""
        options.setdefault("warnings", not holds_columns(self))
        return super().model_dump(**options)


def holds_columns(section: Section) -> bool:
    """Whether a section stands for many samples of a study."""
    return any(varies(v) or (isinstance(v, Section) and holds_columns(v)) for _, v in section)


def accepts(annotation: object, values: Values) -> Mask:
    """Which values a field of this type accepts: one interval, or the whole numbers in one."""

    adapter = _adapter(annotation)

    def valid(value: float) -> bool:
        try:
            adapter.validate_python(value)
        except ValidationError:
            return False
        return True

    finite: Mask = np.isfinite(values)
    numbers = values[finite]
    if not numbers.size:
        return finite
    a_fraction = numbers[(numbers != np.floor(numbers)).argmax()]
    if all(valid(float(number)) for number in (numbers.min(), numbers.max(), a_fraction)):
        return finite
    distinct, places = np.unique(numbers, return_inverse=True)
    finite[finite] = np.array(list(map(valid, distinct.tolist())), bool)[places]
    return finite


@functools.cache
def _annotation(section: type[Section], key: str) -> object:
    return section.model_fields[key].rebuild_annotation()


@functools.cache
def _adapter(annotation: object) -> TypeAdapter[object]:
    return TypeAdapter(cast(type, annotation))


def suggest(word: str, known: Iterable[str]) -> str:
    """The nearest known word, or else all of them."""
    by_lower_case = {name.lower(): name for name in known}
    if close := difflib.get_close_matches(word.lower(), by_lower_case, n=1):
        return f"did you mean {by_lower_case[close[0]]!r}?"
    return f"choose from {', '.join(by_lower_case.values())}"


def formula_for(choice: str, module: ModuleType) -> Callable[..., Any]:
    """The function that a job's choice names, such as `corner_hole` for "corner-hole"."""
    formula: Callable[..., Any] = getattr(module, choice.replace("-", "_"))
    return formula


AnySection = TypeVar("AnySection", bound=Section)


def validate(section: type[AnySection], data: object, prefix: str = "") -> AnySection:
    """Build a section, or raise an InputError that starts with `prefix` and the dotted key."""
    try:
        return section.model_validate(data)
    except ValidationError as error:
        raise InputError(prefix + _describe(error.errors()[0], data)) from None


def _describe(error: ErrorDetails, data: object) -> str:
    keys = []
    for key in error["loc"]:
        # Pydantic puts the tag of a union, such as "paris", in the path, where it is no key.
        # A "lug" with an aspect ratio has the tag "corner-lug".
        kind = data.get("kind") if isinstance(data, Mapping) and key not in data else None
        if kind and key in (kind, f"corner-{kind}"):
            continue
        keys.append(str(key + 1) if isinstance(key, int) else key)
        data = data.get(key) if isinstance(data, Mapping) else None
    context = error.get("ctx", {})
    cause = context.get("error")
    if isinstance(cause, BadKeyError):
        keys.append(cause.key)
        problem = cause.problem
    elif cause is not None:
        problem = str(cause)
    elif error["type"] == "missing":
        problem = "missing; add this key"
    elif error["type"] == "union_tag_not_found":
        keys.append("kind")
        problem = "missing; add this key"
    elif error["type"] == "union_tag_invalid":
        keys.append("kind")
        kinds = context["expected_tags"].replace("'", "").split(", ")
        problem = f"{context['tag']!r} is unknown; {suggest(context['tag'], kinds)}"
    elif error["type"] in ("model_type", "model_attributes_type"):
        problem = f"should be a table of keys, not {error['input']!r:.60}"
    else:
        problem = f"{error['msg'].removeprefix('Input ')}, not {error['input']!r:.60}"
    return f"{'.'.join(keys)}: {problem}" if keys else problem
