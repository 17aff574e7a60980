"""Full-wave synthetic lines."""
