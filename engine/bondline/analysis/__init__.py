"""What a cube means: sensitivity, reliability and the finite-element check."""
