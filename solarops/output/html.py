"""Templates for the bulletin and the pages. Everything is escaped unless it is made here."""

import calendar
import re

import jinja2
import pandas as pd
from markupsafe import Markup

from solarops import __version__, months
from solarops.listings import alert_text
from solarops.output import appearance, page_words
from solarops.variables import VARIABLES
from solarops.wording import counted


def number(value: float | None, decimals: int = 2, sign: str = "") -> str:
    if value is None or pd.isna(value):
        return "–"
    return f"{value:{sign}z,.{decimals}f}".replace("-", "−")


def month_name(month: str) -> str:
    year, within = divmod(months.parse(month), 12)
    return f"{calendar.month_name[within + 1]} {year}"


def moment(time: str | None) -> str:
    return f"{time[:10]} {time[11:16]} UTC" if time else "–"


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:]


def _wrapped(text: str, pattern: str, wrapper: Markup) -> Markup:
    parts = enumerate(re.split(pattern, text))
    return Markup().join(wrapper.format(part) if at % 2 else part for at, part in parts)


def with_code(text: str) -> Markup:
    """Messages name commands between backticks."""
    return _wrapped(text, r"`([^`]+)`", Markup("<code>{}</code>"))


def said(message: str) -> Markup:
    return with_code(page_words.for_a_page(message))


def whole_months(text: str) -> Markup:
    """A line must not break at the hyphen of 2024-02."""
    return _wrapped(text, r"(\d{4}-\d\d)", Markup('<span class="whole">{}</span>'))


def environment(*packages: str) -> jinja2.Environment:
    """With the templates of these packages, and the bulletin's."""
    templates = jinja2.Environment(
        loader=jinja2.ChoiceLoader(
            [jinja2.PackageLoader(package) for package in (*packages, "solarops.output")]
        ),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=lambda value: "" if value is None else value,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    filters = (number, month_name, moment, sentence, with_code, said, whole_months, counted)
    templates.filters.update({one.__name__: one for one in filters})
    templates.globals.update(
        badges=appearance.BADGES,
        shapes=appearance.SHAPES,
        variables=VARIABLES,
        version=__version__,
        alert_details=alert_text.details,
        month_abbreviations=list(calendar.month_abbr),
    )
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return templates
