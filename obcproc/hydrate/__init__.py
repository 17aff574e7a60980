"""The stability zone, saturation and volumes in place."""
