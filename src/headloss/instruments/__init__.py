"""One module per driver, and the acquisition that turns their signals into seconds."""
