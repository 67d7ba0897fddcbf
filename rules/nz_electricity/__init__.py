"""New Zealand final pricing under the 2006 rules (Part G, section V)."""
