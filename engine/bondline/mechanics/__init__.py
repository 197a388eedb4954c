"""Numba kernels: sections, plates, loads and the bond. Units are N, mm and MPa."""
