"""Case tables: one design a row, one input or label a column."""

import math
import os
import re
import unicodedata
import warnings
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bondline.errors import BondlineWarning, InputError, closest
from bondline.study.outputs import OUTPUTS
from bondline.study.parameter import Parameter
from bondline.study.parameters import find, known_names, layer_index
from bondline.study.tables import Column, Table, read_table
from bondline.study.units import tidy, unit_factor

_RESERVED = frozenset({*OUTPUTS, "status", "case", "sample", "x", "parameter", "partner"})
_NO_NAME = frozenset({"", "-", "–", "—", "n/a", "na", "nan", "null"})
_TABLES = ("model", "beam", "adhesive", "plate", "load", "limits")
_LABEL_WORDS = frozenset({"label", "id", "name", "no", "nr", "number", "case", "ref", "note"})
# How alike two names are when one misspells the other, and when it may just mean the other.
_MISSPELLED, _SIMILAR = 0.87, 0.75
# netCDF allows a name 256 bytes, and a letter takes up to four.
_LONGEST_NAME = 56


@dataclass(frozen=True, eq=False)
class Cases:
    """The columns of a case table.

    `inputs` are floats in the parameter's unit or else names; an empty cell is NaN or `""`.
    `labels` are numbers or text, under names that any store takes. `units` has the unit of each
    input or label whose column stated one.
    """

    inputs: dict[str, NDArray[Any]]
    labels: dict[str, NDArray[Any]]
    units: dict[str, str] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(next(iter(self.inputs.values())))


def read_cases(
    path: str | os.PathLike[str],
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Cases:
    """Read and check a CSV or xlsx table of designs."""
    table = read_table(path, sheet=sheet, encoding=encoding, decimal=decimal)
    columns = _input_columns(table)
    cases = Cases({}, {})
    for parameter, column in columns.items():
        read = _names if parameter.unit is None else _numbers
        cases.inputs[parameter.name] = read(table, column, parameter)
        if column.unit and parameter.unit:
            cases.units[parameter.name] = column.unit
    for column in table.columns:
        if column not in columns.values():
            name = _label_name(column, cases.labels)
            cases.labels[name] = _labels(table, column)
            if column.unit:
                cases.units[name] = column.unit
    if len(table.short_rows):
        warnings.warn(
            f"{table.place(table.short_rows[0])} has fewer cells than the header"
            f" ({len(table.short_rows)} such in all). Its last columns are taken as empty.",
            BondlineWarning,
            stacklevel=2,
        )
    return cases


def _input_columns(table: Table) -> dict[Parameter, Column]:
    columns: dict[Parameter, Column] = {}
    for column in table.columns:
        parameter = _parameter(column.name)
        if parameter is None:
            _question_label(table, column)
        elif (first := columns.setdefault(parameter, column)) is not column:
            raise InputError(
                f"{table.source}: columns {first.number} ('{first.heading}') and {column.number} "
                f"('{column.heading}') both give {parameter.name}. Remove one."
            )
    if not columns:
        headings = ", ".join(column.heading for column in table.columns[:8] if column.heading)
        raise InputError(
            f"{table.source}: no column is named after an input, as in 'plate_thickness [mm]'. "
            + (f"The header reads: {headings}." if headings else "Add a header row.")
        )
    return columns


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", text.casefold().replace("fibre", "fiber"))


@cache
def _names_by_letters(layer: int) -> dict[str, str]:
    return {"".join(_words(name)): name for name in known_names(layer)}


def _parameter(heading: str) -> Parameter | None:
    """The input that a heading names, whatever its letter case and word separators."""
    words = _words(heading)
    name = "_".join(words)
    return find(_names_by_letters(layer_index(name) or 0).get("".join(words), name))


def _question_label(table: Table, column: Column) -> None:
    """Refuse a misspelled input, and warn of a label that may be meant as one."""
    words = _words(column.name)
    name = "_".join(words)
    if not words or name in _RESERVED or _LABEL_WORDS & {words[0], words[-1]}:
        return
    known = known_names(layer_index(name) or 0)
    place = f"{table.source}, column '{column.heading}'"
    remedy = f"If it is a label, name it 'label_{column.name}'."
    if meant := closest(name, known, _MISSPELLED):
        raise InputError(
            f"{place}: there is no such input. Did you mean '{meant}'? A unit goes in brackets "
            f"after the name. {remedy}"
        )
    # A bare `Beam` or `Plate` names a specimen.
    if name in _TABLES:
        return
    own = set(words)
    alike = [each for each in known if own >= set(_words(each))]
    alike += sorted((each for each in known if own <= set(_words(each))), key=len)
    meant = alike[0] if alike else closest(name, known, 0.5 if words[0] in _TABLES else _SIMILAR)
    if meant:
        warnings.warn(
            f"{place} is no input, so it is kept as a label and changes no result. If it is an "
            f"input, give it its full name, such as '{meant}'. {remedy}",
            BondlineWarning,
            stacklevel=4,
        )


def _numbers(table: Table, column: Column, parameter: Parameter) -> NDArray[np.float64]:
    try:
        factor = unit_factor(column.unit, parameter.unit) if column.unit else 1.0
    except InputError as error:
        raise InputError(f"{table.source}, column '{column.heading}': {error}") from None
    _refuse_failed_formulas(table, column)
    values = table.values(column)
    if values.dtype != object and factor == 1:
        numbers = values + 0.0
        if (parameter.admits(numbers) | np.isnan(numbers)).all():
            return numbers
    if column.unit == "%" and table.delimiter is None:
        _question_percentages(table, column)
    checked: dict[Any, Any] = {}
    numbers = np.full(len(table), np.nan)
    for row, value in enumerate(values.tolist()):
        if isinstance(value, float) and math.isnan(value):
            continue
        if value not in checked:
            given = value if isinstance(value, str) else tidy(value * factor)
            checked[value] = _check(table, row, column, parameter, given)
        numbers[row] = checked[value]
    return numbers


def _names(table: Table, column: Column, parameter: Parameter) -> NDArray[np.object_]:
    _refuse_failed_formulas(table, column)
    texts = [_text(cell) for cell in column.cells]
    checked: dict[str, Any] = {}
    for row, text in enumerate(texts):
        if text not in checked:
            empty = text.casefold() in _NO_NAME
            checked[text] = "" if empty else _check(table, row, column, parameter, text)
    return np.array([checked[text] for text in texts], dtype=object)


def _check(table: Table, row: int, column: Column, parameter: Parameter, value: Any) -> Any:
    try:
        return parameter.check(value)
    except InputError as error:
        raise InputError(f"{table.place(row, column)}: {error}") from None


def _refuse_failed_formulas(table: Table, column: Column) -> None:
    # As an empty cell, a failed look-up would quietly take the study's value.
    if len(failed := np.flatnonzero(column.cells == "#N/A")):
        raise InputError(
            f"{table.place(failed[0], column)}: the cell holds #N/A. Give a value, or empty it."
        )


def _question_percentages(table: Table, column: Column) -> None:
    numbers = [cell for cell in column.cells if isinstance(cell, float)]
    if 0 < (largest := max(numbers, default=0)) < 1:
        warnings.warn(
            f"{table.source}, column '{column.heading}': the largest value is read as "
            f"{largest:g} %. If the cells are formatted to show {100 * largest:g} %, remove the "
            "unit from the header.",
            BondlineWarning,
            stacklevel=4,
        )


def _text(cell: str | float) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def _labels(table: Table, column: Column) -> NDArray[Any]:
    """Numbers if the whole column is, and nothing is lost that way, as it would be of `007`."""
    texts = [_text(cell) for cell in column.cells]
    as_text = np.array(texts, dtype=object)
    distinct = set(texts) - {""}
    if any(re.match(r"0\d|\+|-?\d{16}|\d+E\d+$", text) for text in distinct):
        return as_text
    try:
        numbers = table.numbers(column)
    except InputError:
        return as_text
    present = ~np.isnan(numbers)
    if not present.any() or len(set(numbers[present])) < len(set(as_text[present])):
        return as_text
    whole = all(re.fullmatch(r"-?\d+", text) for text in set(texts))
    return numbers.astype(np.int64) if whole else numbers


def _label_name(column: Column, taken: dict[str, Any]) -> str:
    letters = re.sub(r"\W+", "_", unicodedata.normalize("NFC", column.name)).strip("_")
    stem = letters[:_LONGEST_NAME] or f"column_{column.number}"
    if stem.casefold() in _RESERVED:
        stem += "_label"
    # Zarr makes a folder of each name, and some file systems ignore letter case.
    used = {name.casefold() for name in taken}
    name, count = stem, 1
    while name.casefold() in used:
        count += 1
        name = f"{stem}_{count}"
    return name
