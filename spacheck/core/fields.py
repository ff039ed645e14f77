"""Checked access to parsed JSON. Every error carries the path of the field."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NoReturn

from spacheck.core.files import Unreadable
from spacheck.core.numbers import Number, parse_number, show
from spacheck.errors import SpacheckError, suggestion


class Field:
    def __init__(self, value: Any, source: str, path: str = "") -> None:
        self.value = value
        self.source = source
        self.path = path
        if isinstance(value, Unreadable):
            self.fail(value.cause)

    def fail(self, cause: str) -> NoReturn:
        raise SpacheckError(": ".join(part for part in (self.source, self.path, cause) if part))

    def _expected(self, what: str) -> NoReturn:
        names = {dict: "an object", list: "a list", type(None): "null", bool: "true or false"}
        self.fail(f"expected {what}, found {names.get(type(self.value), repr(self.value)[:40])}")

    def _child(self, key: str, value: Any) -> "Field":
        return Field(value, self.source, f"{self.path}.{key}" if self.path else key)

    def entries(self) -> dict[str, "Field"]:
        if not isinstance(self.value, dict):
            self._expected("an object")
        return {key: self._child(key, value) for key, value in self.value.items()}

    def record(self, required: Sequence[str], optional: Sequence[str] = ()) -> dict[str, "Field"]:
        """The fields of an object with exactly these keys. An optional null counts as absent."""
        fields = self.entries()
        for key, field in fields.items():
            if key not in required and key not in optional:
                field.fail(f"unknown key.{suggestion(key, [*required, *optional])}")
        for key in required:
            if key not in fields:
                self._child(key, None).fail("missing")
        return {key: f for key, f in fields.items() if f.value is not None or key in required}

    def get(self, key: str) -> "Field":
        fields = self.entries()
        return fields[key] if key in fields else self._child(key, None).fail("missing")

    def items(self, *, length: int | None = None, at_least: int = 0) -> list["Field"]:
        if not isinstance(self.value, list | tuple):
            self._expected("a list")
        if length is not None and len(self.value) != length:
            self.fail(f"expected {length} entries, found {len(self.value)}")
        if len(self.value) < at_least:
            self.fail(f"needs at least {at_least} entry")
        return [Field(v, self.source, f"{self.path}[{i}]") for i, v in enumerate(self.value)]

    def signed(self, largest: float = 1e308) -> Number:
        number = self.value
        if isinstance(number, str):
            try:
                number = parse_number(number)
            except ValueError as error:
                self.fail(str(error))
        if isinstance(number, bool) or not isinstance(number, int | float | Fraction):
            self._expected("a number")
        if isinstance(number, float) and not math.isfinite(number):
            self.fail(f"{number} is not a finite number")
        if not -largest <= number <= largest:
            self.fail(f"its size is beyond the limit of {largest:g}")
        return number

    def number(self, *, positive: bool = False, largest: float = 1e100) -> Number:
        """Not negative, and of a size at which products neither overflow nor vanish."""
        number = self.signed(largest)
        if number < 0 or (positive and number == 0):
            self.fail(f"must be {'above 0' if positive else '0 or more'}, found {show(number)}")
        if 0 < number < 1e-100:
            self.fail("its size is below the limit of 1e-100")
        return number

    def price(self) -> Number:
        """As `number`, but it may be negative."""
        number = self.signed(1e100)
        Field(abs(number), self.source, self.path).number()
        return number

    def integer(self, lowest: int, highest: int) -> int:
        number = self.signed()
        if number != int(number) or not lowest <= number <= highest:
            self.fail(f"must be a whole number from {lowest} to {highest}, found {show(number)}")
        return int(number)

    def boolean(self) -> bool:
        if not isinstance(self.value, bool):
            self._expected("true or false")
        return self.value

    def text(self) -> str:
        if not isinstance(self.value, str):
            self._expected("text")
        return self.value

    def choice(self, options: Sequence[str]) -> str:
        if self.text() not in options:
            self.fail(f"{self.value!r} is not known.{suggestion(self.value, options)}")
        return self.text()

    def check_format(self, newest: int) -> None:
        """Call it first: a newer file should be refused for its format, not for its new keys."""
        if "format" not in self.entries():
            self._child("format", None).fail(f'missing; add "format": {newest}')
        field = self.get("format")
        if field.integer(1, 10**9) > newest:
            field.fail(f"{field.value} is newer than this spacheck reads ({newest}); upgrade it")
