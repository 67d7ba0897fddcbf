"""The unattended service behind `priceclock serve`.

Nothing is imported here, so that a plug-in's process starts without loading the store.
"""
