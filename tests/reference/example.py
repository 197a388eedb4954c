"""The concrete beam of the papers, as a starting point for tests."""

import bondline

BASE = {
    "beam_span": 3000,
    "beam_width": 200,
    "beam_depth": 300,
    "beam_material": "concrete",
    "adhesive_material": "epoxy",
    "adhesive_thickness": 2,
    "plate_material": "cfrp",
    "plate_width": 200,
    "plate_thickness": 4,
    "plate_offset": 300,
    "load_udl": 50,
}
GRADED = {"plate_material": None, "plate_top": "cfrp", "plate_bottom": "gfrp", "plate_k": 2}


def study(**changes):
    """The changes come first, so that dimensions follow their order. None removes a value."""
    return bondline.Study(**{**changes, **{k: v for k, v in BASE.items() if k not in changes}})


def cube(**changes):
    return bondline.sweep(study(**changes)).compute()
