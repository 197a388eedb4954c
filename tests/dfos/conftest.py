"""The generators in studies/fiber_optics are the tests' source of known cracks."""

import sys
from pathlib import Path

sys.path.append(str(Path(__file__).parents[2] / "studies" / "fiber_optics"))
