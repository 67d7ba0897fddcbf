"""Where each mark of a chart goes. The templates draw them, so that every label is escaped.

Places are percentages of the chart, which lets it stretch while its text keeps its size.
"""
