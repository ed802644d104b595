"""Numbers that differ from sample to sample, for code that was written for a single number.

A study sets up many samples at once, by running the single run's own code with a `Column` in place
of each varied number. Arithmetic is done for all samples. Whatever can have only one answer, such
as an `if` or `math.sqrt`, gets that of the cohort's first sample, and the samples that would have
had another leave the cohort, to be set up in a later round. So code that has never heard of
columns is right for them, and it is fast as long as most samples take the same way through it.
"""

import functools
import operator
import re
from collections.abc import Callable, Iterator
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

Mask = NDArray[np.bool_]
Values = NDArray[Any]
Answer = TypeVar("Answer")

# Stands for a column's number in a text, until each sample's own is filled in.
_PLACEHOLDER = re.compile("\0([0-9]+)\0")


class Cohort:
    """The samples, among `size`, that have so far taken the same way as the `first` of them."""

    def __init__(self, size: int) -> None:
        self.members, self.first = np.ones(size, bool), 0
        self._formatted: list[tuple[Values, str]] = []

    def rounds(self) -> Iterator[None]:
        """Yield again and again, each time with the members that have left every earlier round."""
        waiting = self.members.copy()
        while waiting.any():
            self.members, self.first = waiting.copy(), int(waiting.argmax())
            yield
            waiting &= ~self.members

    def column(self, values: Values) -> float:
        """A number that has one of these `values` for each sample."""
        return cast(float, Column(values, self))

    def scatter(self, values: Values) -> float:
        """As `column`, from the values of the members alone."""
        whole = np.full(self.members.size, values[0])
        whole[self.members] = values
        return self.column(whole)

    def agree_on(self, values: Values) -> Any:
        """The first sample's value. Members that have another leave."""
        value = values[self.first]
        self.members &= values == value
        self.members[self.first] = True
        return value.item()

    def placeholder(self, values: Values, spec: str) -> str:
        """A text that `texts` replaces by each member's value, in this format."""
        self._formatted.append((values, spec))
        return f"\0{len(self._formatted) - 1}\0"

    def texts(self, lines: list[str]) -> str | list[str]:
        """Lines as one text for all members, or as one for each if they quote a column."""
        pieces = _PLACEHOLDER.split("\n".join(lines))
        if len(pieces) == 1:
            return pieces[0]
        quoted = [self._formatted[int(number)] for number in pieces[1::2]]
        fields = [f"{{:{spec}}}" for _, spec in quoted]
        fixed = [piece.replace("{", "{{").replace("}", "}}") for piece in pieces[::2]]
        template = "".join(map(operator.add, fixed, [*fields, ""]))
        texts = map(template.format, *(values[self.members].tolist() for values, _ in quoted))
        return ["\n".join(dict.fromkeys(text.split("\n"))) for text in texts]


def _both_ways(operation: Callable[[Any, Any], Any]) -> tuple[Callable[..., Any], ...]:
    def forward(column: "Column", other: object) -> Any:
        return column.apply(operation, column, other)

    def reflected(column: "Column", other: object) -> Any:
        return column.apply(operation, other, column)

    return forward, reflected


class Column:
    """A number with its own value for each sample of a cohort."""

    __slots__ = ("cohort", "values")

    def __init__(self, values: Values, cohort: Cohort) -> None:
        self.values, self.cohort = values, cohort

    @property
    def first(self) -> float:
        """The first sample's value. No member leaves for it, so it must not stand for theirs."""
        return float(self.values[self.cohort.first])

    # Code that asks whether it has a float must take the same way as it does for one sample.
    @property  # type: ignore[misc]
    def __class__(self) -> type:
        return bool if self.values.dtype == bool else float

    __add__, __radd__ = _both_ways(operator.add)
    __sub__, __rsub__ = _both_ways(operator.sub)
    __mul__, __rmul__ = _both_ways(operator.mul)
    __and__, __rand__ = _both_ways(operator.and_)
    __or__, __ror__ = _both_ways(operator.or_)
    __lt__, __gt__ = _both_ways(operator.lt)
    __le__, __ge__ = _both_ways(operator.le)
    __eq__, __ne__ = _both_ways(operator.eq)[0], _both_ways(operator.ne)[0]
    __truediv__, __rtruediv__ = _both_ways(operator.truediv)

    def __pow__(self, exponent: float) -> float:
        return cast(float, each(pow, self, exponent))  # NumPy's powers round differently.

    def __rpow__(self, base: float) -> float:
        return cast(float, each(pow, base, self))

    def __neg__(self) -> "Column":
        return Column(-self.values, self.cohort)

    def __abs__(self) -> "Column":
        return Column(abs(self.values), self.cohort)

    def __bool__(self) -> bool:
        return bool(self.cohort.agree_on(self.values.astype(bool, copy=False)))

    def __float__(self) -> float:
        return float(self.cohort.agree_on(self.values))

    def __array__(self, dtype: Any = None, copy: object = None) -> Values:
        return np.array(self.cohort.agree_on(self.values), dtype)

    def __repr__(self) -> str:
        return repr(self.cohort.agree_on(self.values))

    def __format__(self, spec: str) -> str:
        return self.cohort.placeholder(self.values, spec)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: object, **options: Any) -> Any:
        if method != "__call__" or options or ufunc.nout != 1:
            return NotImplemented
        return self.apply(ufunc, *inputs)

    def apply(self, operation: Callable[..., Any], *operands: object) -> Any:
        """An operation on arrays, for all samples if its operands are numbers."""
        if not all(isinstance(operand, int | float | np.number | np.bool_) for operand in operands):
            if not any(isinstance(operand, np.ndarray) for operand in operands):
                return NotImplemented
            return operation(*(np.asarray(operand) for operand in operands))
        # Unlike Python's, NumPy's truth values add up to no more than one.
        arrays = [x.values if isinstance(x, Column) else x for x in operands]
        if operation in (operator.add, operator.sub):
            arrays[0] = np.asarray(arrays[0], float)
        return Column(operation(*arrays), self.cohort)


def varies(number: object) -> bool:
    """Whether a number is a column."""
    return isinstance(number, Column)


def cohort_of(*numbers: object) -> Cohort | None:
    """The cohort of the first of these that is a column."""
    return next((number.cohort for number in numbers if isinstance(number, Column)), None)


def of_members(number: Answer) -> Answer | Values:
    """A column's values for the members of its cohort. Anything else is returned as it is."""
    return number.values[number.cohort.members] if isinstance(number, Column) else number


def each(function: Callable[..., Answer], *numbers: Any) -> Answer:
    """`function(*numbers)`, which gives a float or a tuple of floats, for each sample in turn.

    Use it for a function that takes nothing but plain floats, as in `each(math.log10, roughness)`.
    Without it, samples that differ in these numbers cannot be set up together.
    """
    if (cohort := cohort_of(*numbers)) is None:
        return function(*numbers)
    count = int(cohort.members.sum())
    lists = [np.asarray(of_members(x)).tolist() if varies(x) else [x] * count for x in numbers]
    answers = np.array(list(map(function, *lists)), float)
    found = cohort.scatter(answers) if answers.ndim == 1 else tuple(map(cohort.scatter, answers.T))
    return cast(Answer, found)


def each_text(wording: Callable[[float], str], number: float) -> str:
    """As `each`, for a function that puts a number into words."""
    if (cohort := cohort_of(number)) is None:
        return wording(number)
    texts = np.full(cohort.members.size, "", object)
    texts[cohort.members] = list(map(wording, np.asarray(of_members(number)).tolist()))
    return cohort.placeholder(texts, "")


def floats_in(constants: object) -> list[float]:
    """The floats and columns in nested tuples, in order."""
    if isinstance(constants, tuple):
        return functools.reduce(operator.iadd, map(floats_in, constants), [])
    return [constants] if isinstance(constants, float) else []


def member_rows(constants: object, count: int) -> NDArray[np.float64]:
    """The floats in nested tuples, as a row for each of a cohort's `count` members."""
    floats = floats_in(constants)
    rows = np.empty((count, len(floats)))
    for place, number in enumerate(floats):
        rows[:, place] = of_members(number)
    return rows


def without_columns(constants: Any) -> Any:
    """Nested tuples of the same types as a single sample's, with zero for every float."""
    if isinstance(constants, tuple):
        return getattr(constants, "_make", tuple)(map(without_columns, constants))
    if isinstance(constants, bool):
        return bool(constants)
    return 0.0 if isinstance(constants, float) else constants


def each_compiled(kernel: Callable[..., float], *arguments: object) -> float:
    """As `each`, for a kernel that gives a float. Its arguments may be tuples of columns."""
    if (cohort := cohort_of(*floats_in(arguments))) is None:
        return kernel(*arguments)
    from underload.kernels.compilation import specialise
    from underload.kernels.lives.samples import call_for_each

    like = without_columns(arguments)
    answers = np.empty(int(cohort.members.sum()))
    specialise(call_for_each, function=kernel)(like, member_rows(arguments, answers.size), answers)
    return cohort.scatter(answers)
