"""Read the tables that labs already have."""
