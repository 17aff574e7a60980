"""The data that every stage shares, errors, and small signal tools."""
