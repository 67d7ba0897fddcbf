"""Tables and YAML files, read as people save or type them."""

from workflow.tables import limits
from workflow.tables.cells import choice, code, period, plain_name, safe_cell, text, yes_no
from workflow.tables.dates import date_order, day, days_named, local_time
from workflow.tables.fields import event_fields as event_fields
from workflow.tables.files import confined as confined
from workflow.tables.files import read_bytes
from workflow.tables.header import Column
from workflow.tables.notes import notes_in
from workflow.tables.numbers import Number, number, whole_number
from workflow.tables.problems import BadTable, Problem, did_you_mean
from workflow.tables.reader import TableRow, has_header, read_sheet, read_table, scan_sheet
from workflow.tables.sheets import Sheet, sheet_of_records
from workflow.tables.sources import sheets_in
from workflow.tables.yaml_files import read_yaml
from workflow.validation import about

# A rulebook may use these names. The others above are for the engine and the command line.
__all__ = [
    "BadTable",
    "Column",
    "Number",
    "Problem",
    "Sheet",
    "TableRow",
    "about",
    "choice",
    "code",
    "date_order",
    "day",
    "days_named",
    "did_you_mean",
    "has_header",
    "limits",
    "local_time",
    "notes_in",
    "number",
    "period",
    "plain_name",
    "read_bytes",
    "read_sheet",
    "read_table",
    "read_yaml",
    "safe_cell",
    "scan_sheet",
    "sheet_of_records",
    "sheets_in",
    "text",
    "whole_number",
    "yes_no",
]
