"""The nodal pricing model."""
