"""From sessions and tables to a fitted equation."""
