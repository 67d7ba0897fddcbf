# ruff: noqa: I001
# The public names. Each keeps working in every later release, so add one with care.
# Of `tables` and `wording`, the names in `__all__` are public.
from cli import main as main
from workflow import tables as tables, wording as wording
from workflow.calendars import (
    BusinessCalendar as BusinessCalendar,
    TradingDay as TradingDay,
    local_instant as local_instant,
    parse_instant as parse_instant,
)
from workflow.console import Command as Command
from workflow.console.kit import (
    DEFAULT_DB as DEFAULT_DB,
    Cluster as Cluster,
    Dates as Dates,
    Db as Db,
    Json as Json,
    NewEvent as NewEvent,
    fail_check as fail_check,
    look_at as look_at,
    period_list as period_list,
    present as present,
    print_explanation as print_explanation,
    print_json as print_json,
    print_table as print_table,
    progress as progress,
    records_event as records_event,
    say as say,
    with_warnings as with_warnings,
)
from workflow.errors import (
    BadInput as BadInput,
    NotAllowed as NotAllowed,
    PluginFailed as PluginFailed,
)
from workflow.money import round_half_up as round_half_up
from workflow.plugins import Plugin as Plugin, run_here as run_here
from workflow.replay import Replay as Replay, replay as replay
from workflow.rulebook import (
    Amount as Amount,
    ConstraintEffect as ConstraintEffect,
    CutOff as CutOff,
    Dated as Dated,
    Day as Day,
    Deadline as Deadline,
    Duty as Duty,
    Event as Event,
    Handlers as Handlers,
    InputCell as InputCell,
    InputFile as InputFile,
    InputFolder as InputFolder,
    Intake as Intake,
    Ledger as Ledger,
    Machine as Machine,
    Move as Move,
    NothingNew as NothingNew,
    Notice as Notice,
    Owed as Owed,
    Owes as Owes,
    Parameter as Parameter,
    ParameterChange as ParameterChange,
    ParameterInForce as ParameterInForce,
    Periods as Periods,
    PluginName as PluginName,
    PriceExplanation as PriceExplanation,
    PriceParts as PriceParts,
    PriceSpell as PriceSpell,
    PublishedNotice as PublishedNotice,
    Publishes as Publishes,
    Redispatch as Redispatch,
    Rulebook as Rulebook,
    Sketch as Sketch,
    SketchLine as SketchLine,
    SketchPoint as SketchPoint,
    Standing as Standing,
    Step as Step,
    StoredInputs as StoredInputs,
    TableRulebook as TableRulebook,
    Timeline as Timeline,
    Transition as Transition,
)
from workflow.store import Store as Store
from workflow.tables import (
    Column as Column,
    TableRow as TableRow,
    choice as choice,
    code as code,
    day as day,
    local_time as local_time,
    number as number,
    period as period,
    read_table as read_table,
    text as text,
    whole_number as whole_number,
    yes_no as yes_no,
)
from workflow.warnings import collecting as collecting, warn as warn
from workflow.workers import share_work as share_work
