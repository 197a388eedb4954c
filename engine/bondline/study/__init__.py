"""From text to a checked `Study`."""
