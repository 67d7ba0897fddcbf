"""Final prices for a period that the model cannot price (rule 3.23)."""
