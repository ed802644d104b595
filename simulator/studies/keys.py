"""The dotted keys that a study may vary: which there are, their units, and setting them."""

import contextlib
import difflib
import functools
import re
import types
from collections.abc import Callable, Iterator
from typing import Annotated, Literal, NamedTuple, Union, cast, get_args, get_origin

from pydantic import BeforeValidator, TypeAdapter, ValidationError

from underload.histories.errors import InputError, quoted

from ..job.job import Job
from ..job.study import MODEL_SCATTER
from ..section import Number, Positive, Section, suggest
from ..units import BASE_UNITS, Dimension, to_base

TEXT_KEYS = ("history.file", "history.channel")
MATERIAL = "material"
# Words that are mere remarks, or on which the units of the other columns depend.
_FIXED_WORDS = ("material.name", "material.source", "loading.quantity")
_LOADS = ("loading.peak", "loading.scale", "loading.offset", "loading.gate")


class Key(NamedTuple):
    """A key of a job, and the type that its field gives it."""

    name: str
    annotation: object
    quantity: Dimension

    @property
    def whole(self) -> bool:
        """Whether it takes whole numbers only."""
        parts = list(_parts(self.annotation))
        return int in parts and float not in parts

    @property
    def takes_words(self) -> bool:
        """Whether its values are words, or true and false, and no numbers."""
        parts = list(_parts(self.annotation))
        return not (float in parts or int in parts or self.name in TEXT_KEYS + _LOADS)

    def word(self, text: str) -> str:
        """A word as the job spells it, if the key takes it."""
        parts = list(_parts(self.annotation))
        known = [word for part in parts if get_origin(part) is Literal for word in get_args(part)]
        known += ["true", "false"] * (bool in parts)
        if self.name.endswith(".kind"):
            return text  # Its annotation knows only the job's own kind.
        if known and text.lower() not in known:
            raise InputError(f"{quoted(text)} is unknown; {suggest(text, known)}")
        try:
            adapter = TypeAdapter[str](cast(type, self.annotation))
            return text.lower() if known else adapter.validate_python(text)
        except ValidationError as error:
            raise InputError(error.errors()[0]["msg"].removeprefix("Value error, ")) from None

    @property
    def unit(self) -> str:
        """The unit of a bare number, if the key has a dimension."""
        for unit in ("MPa", "mm", "kN", "MPa*sqrt(m)"):
            with contextlib.suppress(InputError):
                return unit if self.number(f"1 {unit}") else "1"
        return "1"

    def number(self, text: str) -> float:
        """The bare number for a text such as "15 ksi"."""
        with contextlib.suppress(ValueError):
            return float(text)
        if self.name in _LOADS:
            return to_base(text, self.quantity)
        for part in _parts(self.annotation):
            if isinstance(part, BeforeValidator):
                convert = cast(Callable[[str], object], part.func)
                try:
                    value = convert(text)
                except ValueError as error:
                    raise InputError(str(error)) from None
                with contextlib.suppress(ValueError):
                    return float(cast(str, value))
        raise InputError(f"{quoted(text)} is not a number; this key takes a bare one, with no unit")

    def with_unit(self, value: float) -> str:
        """A load as text that carries its unit."""
        return f"{value!r} {'mm/mm' if self.quantity == 'strain' else BASE_UNITS[self.quantity]}"


def find_key(job: Job, name: str) -> Key:
    """The key of this name, or an InputError that suggests the nearest."""
    known = dict(_keys(Job, job, "")) | {MATERIAL: str, MODEL_SCATTER: Positive}
    if name not in known:
        last = [key for key in known if key.lower().endswith(f".{name.lower()}")]
        cure = f"did you mean {' or '.join(map(repr, last))}?" if last else suggest(name, known)
        if not cure.endswith("?"):
            cure = "name one such as 'notch.kt', or call a column of names 'label'"
        leg, history = re.match(r"history\.mission\.(\d{1,9})\.", name), job.history
        if leg and history and history.mission and not 1 <= int(leg[1]) <= len(history.mission):
            cure = f"the mission's legs are numbered from 1 to {len(history.mission)}"
        raise InputError(f"{quoted(name)} is no key of this job that a study can vary; {cure}")
    return Key(name, known[name], job.loading.quantity)


def is_like_key(job: Job, name: str) -> bool:
    """Whether a heading may be meant as a key, and so is no mere remark."""
    if re.search(r"[^\W\d]{2}\.[^\W\d]", name):
        return True
    # A heading such as "Model" or "Detail" is more often a remark than the end of a word's key.
    keys = (Key(*key, job.loading.quantity) for key in _keys(Job, job, ""))
    known = [key.name.lower() for key in keys if not key.takes_words]
    words = re.findall(r"[^\W_]+", re.sub(r"[(\[].*", "", name).lower())
    ends = {part for key in known for part in (key.rpartition(".")[2], key.partition(".")[2])}
    return bool(
        "_".join(words) in ends | Job.model_fields.keys()
        or difflib.get_close_matches(".".join(words), known, 1, 0.8)
    )


def value_of(node: object, name: str) -> object:
    """What a job has for a key, or None."""
    for part in name.split("."):
        if isinstance(node, dict):
            return node.get(name.partition(".combine.")[2])
        node = node[int(part) - 1] if isinstance(node, list) else getattr(node, part, None)
    return node


@functools.cache
def _fields(
    kind: type[Section], prefix: str
) -> list[tuple[str, object, list[type[Section]], bool]]:
    """Each field's name and type, the sections that it may be, and whether it may be varied."""
    found = []
    for name, field in kind.model_fields.items():
        annotation: object = field.rebuild_annotation()
        parts = list(_parts(annotation))
        sections = [part for part in parts if isinstance(part, type) and issubclass(part, Section)]
        key, numeric = prefix + name, float in parts or int in parts
        varies = numeric or key in TEXT_KEYS + _LOADS or _has_words(key, annotation)
        found.append((name, annotation, sections, varies))
    return found


def _keys(kind: type[Section], given: object, prefix: str) -> Iterator[tuple[str, object]]:
    for name, annotation, sections, varies in _fields(kind, prefix):
        key, value = prefix + name, getattr(given, name, None)
        if key in ("study", "inspection", "output", "mesh"):
            continue
        if isinstance(value, Section):
            yield from _keys(type(value), value, f"{key}.")
        elif name in ("combine", "rosette", "plane_stress"):
            numbers = value if isinstance(value, dict) else {}
            yield from ((f"{key}.{k}", Number) for k, x in numbers.items() if isinstance(x, float))
        elif isinstance(value, list):
            for number, item in enumerate(value, 1):
                if isinstance(item, Section):
                    yield from _keys(type(item), item, f"{key}.{number}.")
        elif len(sections) == 1:
            yield from _keys(sections[0], None, f"{key}.")
        elif varies:
            yield key, annotation


def _has_words(key: str, annotation: object) -> bool:
    free = () if key.startswith("history.") else (str, bool)
    parts = () if key in _FIXED_WORDS else _parts(annotation)
    return any(part in free or get_origin(part) is Literal for part in parts)


def _parts(annotation: object) -> Iterator[object]:
    """The types and validators in an annotation."""
    if get_origin(annotation) in (Annotated, Union, types.UnionType):
        for argument in get_args(annotation):
            yield from _parts(argument)
    else:
        yield annotation
