"""Figures of cubes. Each function takes a cube, a study or a path, and returns a `Figure`."""

from bondline.plots.curves import line, profile
from bondline.plots.maps import heatmap
from bondline.plots.saving import save

__all__ = ["heatmap", "line", "profile", "save"]
