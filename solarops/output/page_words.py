"""Messages for a reader who has no shell: commands become pages, and options become fields.

Refusals and flags are stored as they were said, by any release, so this is done as they are shown.
"""

import re

# The labels of the upload form's fields.
FIELDS = {
    "station": "Station",
    "reference": "Product",
    "profile": "Profile",
    "date-order": "Date order",
    "decimal": "Decimal",
    "encoding": "Encoding",
    "step": "Step",
    "season-year": "Season year",
    "utc-offset": "UTC offset",
    "stamp": "Stamp",
    "unit": "Units",
}
_VALUE = r"[\w-]+=[\w./%²°-]*[\w%²]|(?:day|month|year)-first|point|comma|hour|day|dekad|month"
_VALUE += r"|start|end|-?\d+"
_OPTION = re.compile(rf"(?<![\w-])--({'|'.join(FIELDS)})\b(?: ID| HOURS| ({_VALUE})\b)?")
_COMMANDS = [
    (r"; (?:a reference's models are listed by )?`solarops [^`]*`(?: \w+ them)?$", ""),
    (r" \(`solarops fit` reads them\)|: see `solarops observations [^`]*`", ""),
    (r" Name the file with --config.*", ""),
    (r"run `solarops run`", "recompute the results"),
    (r"run:? `?solarops files withdraw (\d+)`?", r"withdraw file \1 on its page"),
    (r"`solarops files withdraw`", "withdrawing it"),
    (r"wait for `solarops stations import`", "wait until they are added on the Stations page"),
    (r"(?:: see|; give it with) `solarops stations factor[^`]*`", ": give it on the Stations page"),
    (r"with `solarops stations set`", "on the Stations page"),
    (
        r"run: solarops stations set .*? --alias .*?(?=; If |$)",
        "give it that alias on the Stations page",
    ),
    (r"say which with --value", "say which"),
    (r"Ingest a file with the right value", "Correct it among the station's values"),
    (r"leave the option out", "leave it empty"),
]


def for_a_page(message: str) -> str:
    for command, instead in _COMMANDS:
        message = re.sub(command, instead, message)
    return _OPTION.sub(_as_field, message)


def _as_field(option: re.Match[str]) -> str:
    return f"“{FIELDS[option[1]]}{f': {option[2]}' if option[2] else ''}”"
