"""Independent solutions to test against. They share no code and no closed form with bondline."""
