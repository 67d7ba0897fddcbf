"""The service's settings: options first, then environment variables, then one TOML file."""

import os
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any, Literal, get_args, get_origin

from pydantic import AfterValidator, Field, SecretStr, ValidationError
from pydantic_settings import (
    BaseSettings,
    InitSettingsSource,
    PydanticBaseSettingsSource,
    SettingsConfigDict,
    SettingsError,
)

from workflow.defaults import CLOCK_TOLERANCE_SECONDS, DEFAULT_DB, PLUGIN_LIMIT_SECONDS
from workflow.delivery.settings import DeliverySettings, Folder, installed_rulebook
from workflow.errors import BadInput
from workflow.rulebook import RULEBOOKS
from workflow.store.database import Database
from workflow.tables import limits, read_bytes
from workflow.tables.files import decode
from workflow.wording import nearest, unknown

_PREFIX = "PRICECLOCK_"
_NESTING = "__"
_A_DAY = 86_400


def _installed(rulebooks: list[str]) -> list[str]:
    return list(dict.fromkeys(map(installed_rulebook, rulebooks)))


class Settings(BaseSettings):
    """`make docs` copies each field's docstring into docs/operations.md."""

    model_config = SettingsConfigDict(
        env_prefix=_PREFIX,
        env_nested_delimiter=_NESTING,
        env_ignore_empty=True,
        extra="forbid",
        frozen=True,
        hide_input_in_errors=True,
    )

    db: SecretStr = SecretStr(DEFAULT_DB)
    """The store: a file path or a PostgreSQL URL."""
    rulebooks_to_open: Annotated[list[str], AfterValidator(_installed)] = Field(
        default_factory=lambda: [book.name for book in RULEBOOKS if book.case_event]
    )
    """The rulebooks whose trading days the service opens. Add `nz-realtime` if you run it."""
    inbox: Path | None = None
    """A folder to watch, in which any party may leave files."""
    inboxes: dict[str, Path] = {}
    """A folder to watch for each party."""
    settle_seconds: float = Field(default=5, ge=0, le=120)
    """How long an inbox item must stay unchanged before it is taken."""
    poll_seconds: float = Field(default=1, ge=0.01, le=60)
    """How often the service looks for new work. Cut-offs have their own alarm."""
    turn_seconds: float = Field(default=5, gt=0, le=120)
    """How long one subject's pricing may keep the others waiting."""
    plugin_limit_seconds: float = Field(default=PLUGIN_LIMIT_SECONDS, gt=0, le=_A_DAY)
    """When a plug-in is killed. Other commands obey this setting's variable too."""
    clock_tolerance_seconds: float = Field(default=CLOCK_TOLERANCE_SECONDS, ge=1)
    """How far the clock may jump before the service stops deciding."""
    port: int | None = Field(default=None, gt=0, lt=2**16)
    """Where `/health` and `/metrics` listen, on 127.0.0.1."""
    log_level: Literal["debug", "info", "warning", "error"] = "info"
    """One of `debug`, `info`, `warning` and `error`."""
    delivery: DeliverySettings = DeliverySettings()

    @property
    def database(self) -> Database:
        """The store's database, with no connection made yet."""
        return Database(self.db.get_secret_value())

    @property
    def inbox_folders(self) -> list[Path]:
        return [*filter(None, [self.inbox]), *self.inboxes.values()]

    @property
    def delivery_or_default(self) -> DeliverySettings:
        """With no channel, notices go where `priceclock run` puts them."""
        if self.delivery.channels:
            return self.delivery
        beside_store = Folder(path=(self.database.path or Path()).parent / "notices")
        return self.delivery.model_copy(update={"folders": {"notices": beside_store}})

    def secrets(self) -> list[str]:
        """What must be blanked out wherever it turns up."""
        url = self.database.url
        in_query = [each for key, each in url.normalized_query.items() if "password" in key]
        passwords = [url.password or "", *(each for values in in_query for each in values)]
        return [each for each in (*passwords, *_secrets_in(self.delivery.model_dump())) if each]

    def shown(self) -> dict[str, Any]:
        """The values in force, with no secret."""
        return self.model_dump(mode="json") | {
            "db": str(self.database),
            "delivery": self.delivery_or_default.model_dump(mode="json", exclude_none=True),
        }


def load_settings(file: Path | None = None, **options: object) -> Settings:
    """Options that are None are left out. Raises `BadInput`, which never quotes a value."""
    written = _read_toml(file) if file else {}

    class FromEverySource(Settings):
        @classmethod
        def settings_customise_sources(
            cls,
            settings_cls: type[BaseSettings],
            init_settings: PydanticBaseSettingsSource,
            env_settings: PydanticBaseSettingsSource,
            dotenv_settings: PydanticBaseSettingsSource,
            file_secret_settings: PydanticBaseSettingsSource,
        ) -> tuple[PydanticBaseSettingsSource, ...]:
            return init_settings, env_settings, InitSettingsSource(settings_cls, written)

    _refuse_misspelt_variables()
    given: dict[str, Any] = {name: each for name, each in options.items() if each is not None}
    try:
        settings = FromEverySource(**given)
    except ValidationError as error:
        raise BadInput(_first_problem(error, file, written, given)) from None
    except SettingsError as error:
        name = next(name for name in Settings.model_fields if f'"{name}"' in str(error))
        raise BadInput(f'{_PREFIX}{name.upper()} must be JSON, as in ["a", "b"]') from None
    _check_places(settings, file)
    return settings


def _read_toml(file: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(decode(read_bytes(file, str(file), limits.MEGABYTE), str(file)))
    except tomllib.TOMLDecodeError as error:
        raise BadInput(f"{file} is not valid TOML: {error}") from None


def _refuse_misspelt_variables() -> None:
    """Other commands have variables with the same prefix, so only a near miss is refused."""
    for variable in sorted(os.environ):
        if variable.startswith(_PREFIX):
            name = variable.removeprefix(_PREFIX).split(_NESTING)[0].lower()
            close = nearest(name, Settings.model_fields, 0.7)
            if name.startswith(("delivery_", "inboxes_")):
                raise BadInput(f"{variable} is no setting: put two underscores between its parts")
            if close and close != name:
                raise BadInput(f"{variable} is no setting; did you mean {_PREFIX}{close.upper()}?")


def _first_problem(
    error: ValidationError, file: Path | None, written: dict[str, Any], given: dict[str, Any]
) -> str:
    # A misspelt key also shows as a missing one, and the misspelling is the cause.
    problem = min(error.errors(), key=lambda each: each["type"] != "extra_forbidden")
    path = [part for part in problem["loc"] if isinstance(part, str)]
    variable = _PREFIX + _NESTING.join(path).upper()
    if path[0] in given:
        where = f"--{path[0]}"
    elif variable in os.environ or path[0] not in written:
        where = variable
    else:
        where = f"{file}: {'.'.join(path)}"
    if problem["type"] == "extra_forbidden":
        return f"{where}: {unknown('setting', path[-1], _keys_of(path[:-1]))}"
    if problem["type"] == "missing":
        return f"the setting {'.'.join(path)} is required: put it in the file, or set {variable}"
    return f"{where}: {problem['msg'].removeprefix('Value error, ')}"


def _keys_of(table: list[str]) -> list[str]:
    kind: Any = Settings
    for key in table:
        kind = get_args(kind)[1] if get_origin(kind) is dict else kind.model_fields[key].annotation
    return list(kind.model_fields)


def _check_places(settings: Settings, file: Path | None) -> None:
    database = settings.database
    if database.is_sqlite and database.path is None:
        raise BadInput("the service needs a store that lasts: give a file or a PostgreSQL URL")
    if database.path and not database.path.parent.is_dir():
        raise BadInput(f"there is no folder {database.path.parent} for the store")
    # Whatever lies in an inbox is moved away, so it must hold nothing else.
    folders = [folder.path for folder in settings.delivery_or_default.folders.values()]
    for number, inbox in enumerate(inboxes := settings.inbox_folders):
        if inbox.exists() and not inbox.is_dir():
            raise BadInput(f"the inbox {inbox} is not a folder")
        others = inboxes[:number] + inboxes[number + 1 :]
        for place in filter(None, [database.path, file, *folders, *others, Path.cwd()]):
            if place.resolve().is_relative_to(inbox.resolve()):
                raise BadInput(f"{place} is inside the inbox, which needs a folder to itself")


def _secrets_in(value: object) -> Iterator[str]:
    if isinstance(value, SecretStr):
        yield value.get_secret_value()
    elif isinstance(value, dict):
        for each in value.values():
            yield from _secrets_in(each)
