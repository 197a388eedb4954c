"""Parametric studies of beams strengthened with a bonded plate."""

from bondline.errors import BondlineWarning, InputError
from bondline.version import __version__

__all__ = ["BondlineWarning", "InputError", "__version__"]
