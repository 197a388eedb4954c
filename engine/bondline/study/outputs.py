"""Every result that a study can ask for, and the reasons why a point can have none."""

from enum import IntFlag
from typing import NamedTuple


class Output(NamedTuple):
    unit: str
    long_name: str
    meaning: str
    profile: bool = False


OUTPUTS = {
    "tau_end": Output("MPa", "shear stress at the plate end", "Signed, at `x = 0`"),
    "sigma_end": Output("MPa", "peel stress at the plate end", "Tension positive, at `x = 0`"),
    "tau_far_end": Output("MPa", "shear stress at the far plate end", "Signed, at `x = Lp`"),
    "sigma_far_end": Output(
        "MPa", "peel stress at the far plate end", "Tension positive, at `x = Lp`"
    ),
    "tau_max": Output("MPa", "largest absolute shear stress", "Anywhere on the bond"),
    "sigma_max": Output("MPa", "largest peel stress", "Anywhere on the bond"),
    "tau": Output("MPa", "shear stress", "Along `x`; NaN beyond the plate", profile=True),
    "sigma": Output("MPa", "peel stress", "Along `x`; NaN beyond the plate", profile=True),
    "plate_force": Output(
        "N", "plate force", "`b2 ∫ τ dx` along `x`; NaN beyond the plate", profile=True
    ),
    "deflection": Output(
        "mm", "deflection", "At midspan or at a cantilever's tip; downward, bending only"
    ),
    "deflection_bare": Output("mm", "deflection without the plate", "At the same place"),
    "energy_release_rate": Output("N/mm", "energy release rate", "At the worse free end"),
    "utilization": Output("1", "utilization", "The largest ratio of a result to its limit"),
    "load_factor": Output(
        "1",
        "load factor",
        "On the mechanical loads, up to the first limit; prestress and temperature stay fixed",
    ),
}
DEFAULT_OUTPUTS = ("tau_end", "sigma_end")


class Status(IntFlag):
    """The bits of `status`. Stored cubes hold these numbers, so they never change."""

    IMPOSSIBLE_SECTION = 1
    PLATE_STIFFNESS_NOT_POSITIVE = 2
    NEUTRAL_POINT_NEEDS_ONE_LAYER = 4
    PLATE_OFF_SPAN = 8
    LOAD_OFF_SPAN = 16
    PLATE_WIDER_THAN_BEAM = 32
    SAMPLE_OUT_OF_RANGE = 64
    NUMERICAL_FAILURE = 128
    OUTSIDE_FITTED_RANGE = 256
    NOT_COMPUTED = 32768


# A point with any of these bits has NaN for every result.
INVALID = Status(255) | Status.NOT_COMPUTED

CAUSES = {
    Status.IMPOSSIBLE_SECTION: "the section's dimensions do not fit together",
    Status.PLATE_STIFFNESS_NOT_POSITIVE: "the plate's stiffness is not positive at some depth",
    Status.NEUTRAL_POINT_NEEDS_ONE_LAYER: "neutral_point needs a plate of one layer",
    Status.PLATE_OFF_SPAN: "the plate does not fit on the span",
    Status.LOAD_OFF_SPAN: "a load lies off the span, or ends before it starts",
    Status.PLATE_WIDER_THAN_BEAM: "the plate is wider than the beam",
    Status.SAMPLE_OUT_OF_RANGE: "a drawn value is outside its parameter's range",
    Status.NUMERICAL_FAILURE: "the design is too extreme for double precision",
    Status.OUTSIDE_FITTED_RANGE: "outside the continuum theory's fitted range (values are kept)",
    Status.NOT_COMPUTED: "not computed: the run is unfinished",
}
