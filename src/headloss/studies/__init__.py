"""What each published study reports beyond its equation."""
