"""A simulated bench: water that obeys a specimen's law, and a card that reads it as volts."""
