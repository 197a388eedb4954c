"""Every input of a study, declared once. Checks, labels and the reference page come from here."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from math import inf
from typing import Any

from bondline.study import choices
from bondline.study.catalog import CATALOG, catalog_spelling
from bondline.study.layup import ply_angles
from bondline.study.library import MATERIALS, OTHER_NAMES
from bondline.study.parameter import (
    ANY,
    FRACTION,
    LOSS,
    NOT_NEGATIVE,
    POISSON,
    POSITIVE,
    UP_TO_INFINITY,
    Parameter,
    Plausible,
    one_of,
)

MAX_LAYERS = 100

_MODULUS = Plausible(1_000, 2e6, "GPa", "Pa")
_SOFT_MODULUS = Plausible(20, 2e6, "GPa", "Pa")
_SPAN = Plausible(100, inf, "m", "")
_SIZE = Plausible(5, inf, "m", "")
_THIN = Plausible(0.02, inf, "m", "")
_FORCE = Plausible(500, inf, "kN", "")
_MOMENT = Plausible(5_000, inf, "kN*m", "")
_material_name = one_of(MATERIALS, OTHER_NAMES, " For any other material, give E and nu.")
_section_name = one_of([*choices.SECTIONS, *CATALOG])


def _number(key: str, long_name: str, unit: str, *limits: Any, **more: Any) -> Parameter:
    return Parameter(tuple(key.split(".")), long_name, unit, *limits, **more)


def _length(key: str, long_name: str, note: str = "", size: Plausible = _SIZE) -> Parameter:
    return _number(key, long_name, "mm", POSITIVE, note=note, plausible=size)


def _position(key: str, long_name: str, note: str, default: float | None = None) -> Parameter:
    return _number(key, long_name, "mm", NOT_NEGATIVE, default, note, plausible=_SIZE)


def _choice(key: str, long_name: str, names: Any) -> Parameter:
    """The first name is the default."""
    note = ", ".join(f"`{name}`" for name in names)
    path, default = tuple(key.split(".")), next(iter(names))
    return Parameter(path, long_name, default=default, note=note, canonical=one_of(names))


def _layup(code: str) -> str:
    ply_angles(code)
    return code


CONSTANTS = (
    _number("E", "modulus", "MPa", POSITIVE, note="Along the fibers", plausible=_MODULUS),
    _number("nu", "Poisson's ratio", "1", POISSON),
    _number(
        "G", "shear modulus", "MPa", POSITIVE, note="Else `E/(2(1 + nu))`", plausible=_SOFT_MODULUS
    ),
    _number("E_transverse", "transverse modulus", "MPa", POSITIVE, None, "Else `E`", _SOFT_MODULUS),
)
MATERIAL = (
    Parameter(("material",), "material", note="From the library", canonical=_material_name),
    *CONSTANTS,
    Parameter(
        ("fiber",), "fiber", note="A name, or a table of constants", canonical=_material_name
    ),
    Parameter(("matrix",), "matrix", note="The same", canonical=_material_name),
    _number("fiber_fraction", "fiber volume fraction", "1", FRACTION),
)
_EXPANSION = _number(
    "expansion",
    "thermal expansion",
    "1/K",
    note="Along the beam; needed for a temperature load",
    plausible=Plausible(0, 1e-3, "", "ppm/K"),
)
# What the plate, or each of its layers, has besides its materials.
LAYER = (
    _number("k", "grading index", "1", UP_TO_INFINITY, note="0 is all `top`, inf all `bottom`"),
    _number("fiber_angle", "fiber angle", "degree", ANY, 0.0, "From the beam's axis"),
    _number("porosity", "porosity", "1", LOSS, 0.0),
    _choice("porosity_form", "porosity form", choices.POROSITY_FORMS),
    Parameter(("layup",), "layup", note="Equal plies, as `[0/±45/90]s`", canonical=_layup),
)
SHARE = _number("share", "share of the thickness", "1", NOT_NEGATIVE)


def _within(path: tuple[str, ...], label: str, *members: Parameter) -> Iterator[Parameter]:
    for member in members:
        yield replace(member, path=(*path, *member.path), long_name=f"{label} {member.long_name}")


def _material(path: tuple[str, ...], label: str) -> Iterator[Parameter]:
    for member in _within(path, label, *MATERIAL):
        soft = member.name == "adhesive_E"
        yield replace(member, plausible=_SOFT_MODULUS) if soft else member
    for part in ("fiber", "matrix"):
        yield from _within((*path, part), f"{label} {part}", *CONSTANTS)


def _graded(path: tuple[str, ...], label: str) -> Iterator[Parameter]:
    yield from _material(path, label)
    for face in ("top", "bottom"):
        yield from _material((*path, face), f"{label} {face}")


# The inputs that are not part of a material.
GENERAL = (
    _choice("model.theory", "theory", choices.THEORIES),
    _choice("model.homogenization", "homogenization", choices.HOMOGENIZATIONS),
    _choice("beam.support", "support", choices.SUPPORTS),
    _length("beam.span", "span", size=_SPAN),
    Parameter(
        ("beam", "section"),
        "section",
        default="rectangle",
        note="`rectangle`, `i_section`, `tube`, `custom`, or a name such as `IPE 200`",
        canonical=lambda text: _section_name(catalog_spelling(text)),
    ),
    _length("beam.width", "beam width", "`rectangle`, `i_section`"),
    _length("beam.depth", "beam depth", "`rectangle`, `i_section`, `custom`"),
    _length("beam.web_thickness", "web thickness", "`i_section`", Plausible(0.2, inf, "m", "")),
    _length(
        "beam.flange_thickness", "flange thickness", "`i_section`", Plausible(0.2, inf, "m", "")
    ),
    _number("beam.root_radius", "root radius", "mm", NOT_NEGATIVE, 0.0, "`i_section`"),
    _length("beam.diameter", "outer diameter", "`tube`"),
    _length("beam.wall_thickness", "wall thickness", "`tube`", Plausible(0.2, inf, "m", "")),
    _number(
        "beam.area",
        "section area",
        "mm^2",
        POSITIVE,
        None,
        "`custom`",
        Plausible(50, inf, "cm^2", ""),
    ),
    _number(
        "beam.inertia",
        "second moment of area",
        "mm^4",
        POSITIVE,
        None,
        "`custom`",
        Plausible(5e4, inf, "cm^4", ""),
    ),
    _length("beam.centroid", "centroid", "`custom`: from the plated face; else half the depth"),
    _number(
        "beam.damage", "beam damage", "1", LOSS, 0.0, "Mazars: scales the moduli by 1 − damage"
    ),
    _number("beam.porosity", "beam porosity", "1", LOSS, 0.0, "Air voids: scales them likewise"),
    *_within(("beam",), "beam", _EXPANSION),
    _length("adhesive.thickness", "adhesive thickness", size=_THIN),
    _length("plate.width", "plate width"),
    _length("plate.thickness", "plate thickness", size=_THIN),
    _position("plate.offset", "plate offset", "From the left support, or from a cantilever's tip"),
    _length(
        "plate.length",
        "plate length",
        "With only one of `offset` and `length`, the plate is centered, or reaches the root",
    ),
    _number("plate.prestress", "prestress", "N", ANY, 0.0, "A force, tension positive", _FORCE),
    *_within(("plate",), "plate", _EXPANSION, *LAYER),
    _number("load.udl", "uniform load", "N/mm", ANY, 0.0, "Downward", Plausible(0, 900, "", "N/m")),
    _position("load.udl_from", "start of the uniform load", "", 0.0),
    _position("load.udl_to", "end of the uniform load", "Else the span"),
    _number("load.point", "point load", "N", ANY, 0.0, "Downward", _FORCE),
    _position("load.point_at", "position of the point load", "Else midspan, or the tip"),
    _number("load.pair", "each of two loads", "N", ANY, 0.0, "Downward", _FORCE),
    _position("load.pair_at", "position of the two loads", "From each end; else span/3"),
    _number(
        "load.moment_left",
        "left end moment",
        "N*mm",
        ANY,
        0.0,
        "Positive stretches the plated face; at a cantilever's tip",
        _MOMENT,
    ),
    _number(
        "load.moment_right",
        "right end moment",
        "N*mm",
        ANY,
        0.0,
        "The same; simple spans only",
        _MOMENT,
    ),
    _number("load.temperature", "temperature change", "K", ANY, 0.0),
    _number(
        "limits.tensile_strength",
        "tensile strength",
        "MPa",
        POSITIVE,
        None,
        "Against the principal tension at a free end",
        Plausible(0, 5e3, "", "Pa"),
    ),
    _number(
        "limits.fracture_energy",
        "fracture energy",
        "N/mm",
        POSITIVE,
        None,
        "Against the energy release rate",
        Plausible(0, 30, "", "J/m^2"),
    ),
    _length(
        "limits.deflection",
        "deflection limit",
        "Against the absolute deflection",
        Plausible(0.1, inf, "m", ""),
    ),
)
_DECLARED = {
    parameter.name: parameter
    for parameter in (
        *GENERAL,
        *_material(("beam",), "beam"),
        *_material(("adhesive",), "adhesive"),
        *_within(("adhesive",), "adhesive", _EXPANSION),
        *_graded(("plate",), "plate"),
    )
}


@cache
def _layer(index: int) -> dict[str, Parameter]:
    path, label = ("plate", "layers", str(index)), f"layer {index}"
    # What a layer leaves out comes from the plate.
    own = (replace(member, default=None) for member in (SHARE, *LAYER))
    return {p.name: p for p in (*_within(path, label, *own), *_graded(path, label))}


def layer_index(name: str) -> int | None:
    """The layer that a name belongs to; layer 0 is at the bonded face."""
    match = re.match(r"plate_layers_(0|[1-9][0-9]{0,5})_", name)
    return int(match[1]) if match else None


def find(name: str) -> Parameter | None:
    """The parameter with this name. `top = "cfrp"` and `fiber.material` are understood too."""
    index = layer_index(name)
    if index is not None and index >= MAX_LAYERS:
        return None
    declared = _DECLARED if index is None else _layer(index)
    name = re.sub(r"_(top|bottom)$", r"_\1_material", name)
    return declared.get(re.sub(r"_(fiber|matrix)_material$", r"_\1", name))


@cache
def declared(name: str) -> Parameter:
    """A parameter that is known to exist."""
    if parameter := find(name):
        return parameter
    raise KeyError(name)


def known_names(layer: int = 0) -> list[str]:
    """All names, with those of one layer."""
    return [*_DECLARED, *_layer(min(layer, MAX_LAYERS - 1))]
