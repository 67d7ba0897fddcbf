"""Final-pricing cases in the GDX files of vSPD, the Electricity Authority's pricing model."""
