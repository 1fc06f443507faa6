"""Typed settings, from solarops.toml and the environment. The environment wins."""

import difflib
import os
import re
import tomllib
from contextlib import suppress
from pathlib import Path
from typing import Any, Self

from pydantic import (
    Field,
    PrivateAttr,
    SecretStr,
    ValidationError,
    field_validator,
    model_validator,
)
from pydantic_settings import (
    BaseSettings,
    PydanticBaseSettingsSource,
    SettingsConfigDict,
    SettingsError,
)

from solarops.errors import NotFoundError, UsageError
from solarops.science.geometry import Method
from solarops.science.regression.models import CATALOGUE, Model, reference_model
from solarops.settings.inputs import ReadingSettings, SourceSettings
from solarops.settings.methods import (
    FitSettings,
    MonitorSettings,
    OwnModel,
    QualitySettings,
    SkySettings,
    SuiteSettings,
)
from solarops.settings.section import Section
from solarops.settings.service import ScheduleSettings
from solarops.settings.web import WebSettings

FILE_NAME = "solarops.toml"
# With the suites, these decide results.
METHODS = ("geometry", "quality", "fit", "monitor", "models")
_PREFIX = "SOLAROPS_"
_FILE_VARIABLE = f"{_PREFIX}CONFIG"


class NotifySettings(Section):
    urls: tuple[SecretStr, ...] = Field(
        (), examples=[["mailtos://user:password@mail.example.org?to=climate@example.org"]]
    )
    """Where alerts go, as Apprise URLs: mail, webhooks, chat."""
    ping_url: SecretStr | None = Field(None, examples=["https://monitor.example.org/ping/KEY"])
    """A dead man's switch: the watchdog calls it every five minutes while the service works."""

    @field_validator("ping_url")
    @classmethod
    def _is_a_web_address(cls, url: SecretStr | None) -> SecretStr | None:
        if url and not url.get_secret_value().startswith(("http://", "https://")):
            raise ValueError("write an address that starts with https:// or http://")
        return url


class Settings(BaseSettings):
    model_config = SettingsConfigDict(
        env_prefix=_PREFIX,
        env_nested_delimiter="__",
        env_ignore_empty=True,
        extra="forbid",
        frozen=True,
        use_attribute_docstrings=True,
    )

    db: str = Field("solarops.db", repr=False)
    """A postgresql:// or sqlite:/// URL, or the path of a SQLite file."""
    inbox: Path = Path("inbox")
    """Files dropped in this folder are taken in."""
    inbox_settle_seconds: float = Field(2.0, ge=0)
    """A file must have stopped changing for this long before it is taken."""
    reports: Path = Path("reports")
    """The monthly bulletins are written to this folder."""
    agency: str | None = Field(None, examples=["National Meteorological Service"])
    """The name at the head of the bulletin."""
    geometry: Method = "cooper"
    """How H0 and day length are computed: cooper, spencer, fao56 or characteristic-day."""
    reading: ReadingSettings = ReadingSettings()
    quality: QualitySettings = QualitySettings()
    fit: FitSettings = FitSettings()
    monitor: MonitorSettings = MonitorSettings()
    sky: SkySettings = SkySettings()
    notify: NotifySettings = NotifySettings()
    schedule: ScheduleSettings = ScheduleSettings()
    web: WebSettings = WebSettings()
    models: tuple[OwnModel, ...] = ()
    """An agency's own linear models or fixed coefficients."""
    suites: tuple[SuiteSettings, ...] = ()
    """An agency's own expectations, and its own limits for the built-in ones."""
    sources: tuple[SourceSettings, ...] = ()
    """Where `solarops fetch` and the fetch DAG download data."""

    _has_file: bool = PrivateAttr(False)

    @property
    def has_file(self) -> bool:
        """Without one, a setting that is not there may be no choice but a slip."""
        return self._has_file

    @property
    def is_set_up(self) -> bool:
        """By a file or the environment: this is the installation, and no visit to its data."""
        return self._has_file or bool(self.notify.urls)

    @classmethod
    def settings_customise_sources(
        cls, settings_cls: type[BaseSettings], *_: Any, **sources: Any
    ) -> tuple[PydanticBaseSettingsSource, ...]:
        return sources["env_settings"], sources["init_settings"]

    @model_validator(mode="after")
    def _names_are_distinct(self) -> Self:
        for kind, entries in (("models", self.models), ("sources", self.sources)):
            if len({entry.name for entry in entries}) < len(entries):
                raise ValueError(f"two [[{kind}]] have the same name")
        return self

    def catalogue(self) -> dict[str, Model]:
        return {model.name: model for model in (*CATALOGUE, *(own.model() for own in self.models))}

    def model(self, name: str) -> Model:
        if name not in (catalogue := self.catalogue()):
            raise NotFoundError(
                f"there is no model {name!r}; choose from {', '.join(catalogue)}; "
                "a reference's models are listed by `solarops compare`"
            )
        return catalogue[name]

    def form(self, name: str) -> Model | None:
        """A stored fit's model, also of a reference; None if it has left the settings."""
        return self.catalogue().get(name) or reference_model(name)

    def methods(self) -> str:
        """The settings that decide results, as JSON. They hold no secret."""
        return self.model_dump_json(include=set(METHODS))


def settings_file(config: Path | None) -> Path:
    return Path(config or os.environ.get(_FILE_VARIABLE) or FILE_NAME).absolute()


def load(config: Path | None = None, db: str | None = None) -> Settings:
    """Read `config`, else $SOLAROPS_CONFIG, else ./solarops.toml if there is one.

    Relative paths in the file count from the file's folder, so that every process agrees on them.
    """
    named, path = config or os.environ.get(_FILE_VARIABLE), settings_file(config)
    written = _read(path) if (has_file := bool(named) or path.exists()) else {}
    _refuse_mistyped_variables()
    for table, key, default in (
        (written, "inbox", "inbox"),
        (written, "reports", "reports"),
        (written.setdefault("schedule", {}), "backup_folder", "backups"),
    ):
        if isinstance(table, dict) and isinstance(folder := table.setdefault(key, default), str):
            table[key] = path.parent / Path(folder).expanduser()
    for suite in written["suites"] if isinstance(written.get("suites"), list) else ():
        if isinstance(suite, dict) and isinstance(suite.get("file"), str):
            suite["file"] = path.parent / Path(suite["file"]).expanduser()
    if isinstance(location := written.setdefault("db", "solarops.db"), str):
        written["db"] = _anchored(location, path.parent)
    try:
        settings = Settings(**written)
    except ValidationError as error:
        raise UsageError(f"settings ({path.name} or {_PREFIX}...): {_explain(error)}") from None
    except SettingsError as error:
        raise UsageError(f"settings in the environment: {error}; write lists as JSON") from None
    settings._has_file = has_file
    return settings.model_copy(update={"db": _anchored(db or settings.db, Path.cwd())})


def salvage(config: Path | None = None) -> Settings | None:
    """Of a file that `load` refuses, enough to tell people so; None if not even that."""
    path = settings_file(config)
    try:
        text = _text(path, errors="replace")
    except UsageError:
        text = ""
    urls, reports = _still_readable(text, "urls"), _still_readable(text, "reports")
    try:
        folder = path.parent / Path(reports or "reports").expanduser()
        found = Settings(notify=NotifySettings(urls=urls or ()), reports=folder)
    except (ValueError, TypeError):
        return None
    return found if found.notify.urls else None


def _still_readable(text: str, key: str) -> Any:
    """The key's value, from as many lines as make it whole."""
    start = re.search(rf"(?m)^[ \t]*(?:\w+\.)?({key})[ \t]*=", text)
    lines = text[start.start(1) :].splitlines() if start else []
    for count in range(1, len(lines) + 1):
        with suppress(tomllib.TOMLDecodeError):
            return tomllib.loads("\n".join(lines[:count]))[key]
    return None


def _anchored(location: str, folder: Path) -> str:
    file = location.removeprefix("sqlite:///")
    return location if "://" in file else f"sqlite:///{folder / Path(file).expanduser()}"


def _text(path: Path, errors: str = "strict") -> str:
    try:
        content = path.read_bytes()
        utf16 = content.startswith((b"\xff\xfe", b"\xfe\xff"))
        return content.decode("utf-16" if utf16 else "utf-8", errors).lstrip("\ufeff")
    except OSError as error:
        raise UsageError(f"{path}: {error.strerror}") from None
    except UnicodeError:
        raise UsageError(f"{path}: this is not UTF-8 text; save it as UTF-8") from None


def _read(path: Path) -> dict[str, Any]:
    try:
        written = tomllib.loads(_text(path))
    except tomllib.TOMLDecodeError as error:
        raise UsageError(f"{path}: {error}") from None
    # Checked here because pydantic takes keys such as `_env_file` as instructions to itself.
    for key in sorted(written.keys() - Settings.model_fields.keys()):
        raise UsageError(f"{path.name}: {key}: unknown setting{_hint(key, Settings)}")
    return written


def _refuse_mistyped_variables() -> None:
    """Other programs may use the prefix, so only what looks like a slip is refused."""
    known = [name.upper() for name in (*Settings.model_fields, "config")]
    for variable in os.environ:
        name = variable.removeprefix(_PREFIX).split("__")[0].upper()
        if not variable.startswith(_PREFIX) or name in known:
            continue
        close = difflib.get_close_matches(name, known, 1, 0.8)
        for section, field in Settings.model_fields.items():
            for key in getattr(field.annotation, "model_fields", ()):
                if name.lower() in (key, f"{section}_{key}"):
                    close = [f"{section}__{key}".upper()]
        if close:
            raise UsageError(f"{variable}: unknown setting; did you mean {_PREFIX}{close[0]}?")


def _hint(key: str, section: Any) -> str:
    close = difflib.get_close_matches(key, getattr(section, "model_fields", ()), 1)
    return f"; did you mean {close[0]}?" if close else ""


def _explain(error: ValidationError) -> str:
    """Name the keys, never the values: they may be secrets."""
    lines = []
    for problem in error.errors():
        place = [str(part) for part in problem["loc"]]
        cause = problem["msg"].removeprefix("Value error, ")
        if problem["type"] == "extra_forbidden":
            section = Settings.model_fields[place[0]].annotation if len(place) > 1 else Settings
            cause = f"unknown setting{_hint(place[-1], section)}"
        lines.append(f"{'.'.join(place)}: {cause}".removeprefix(": "))
    return "; ".join(lines)
