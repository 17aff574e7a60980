"""Elastic and electrical models of hydrate-bearing sediment."""
