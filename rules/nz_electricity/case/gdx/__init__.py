"""Final-pricing cases in the GDX files of vSPD, the Electricity Authority's pricing model."""

from rules.nz_electricity.case.gdx.importing import ImportedCase, import_case

__all__ = ["ImportedCase", "import_case"]
