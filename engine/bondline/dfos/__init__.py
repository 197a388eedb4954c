"""Bond stress, cracks and crack widths from distributed fiber-optic strain measurements."""

from bondline.dfos.analysis import analyze
from bondline.dfos.cleaning import clean
from bondline.dfos.deflection import midspan_deflection
from bondline.dfos.lap_test import double_lap
from bondline.dfos.model import armonico, rule_of_mixtures
from bondline.dfos.monitoring import calibrate, monitor
from bondline.dfos.reading import read

__all__ = [
    "analyze",
    "armonico",
    "calibrate",
    "clean",
    "double_lap",
    "midspan_deflection",
    "monitor",
    "read",
    "rule_of_mixtures",
]
