"""Send one message to one Apprise target, in a size that it takes."""

import hashlib
import logging
from dataclasses import dataclass
from typing import Any

from solarops.settings import Settings
from solarops.wording import one_line

# More parts than this flood a chat, and each is paid for where it is an SMS.
_MOST_PARTS = 4
# Under the least limit of a chat service, WhatsApp's 1,024, with room for the title.
_SAFE_CHARACTERS = 800
_CUT_SHORT = "[Cut short: see `solarops alerts outbox --format json`.]"


@dataclass(frozen=True, repr=False)
class Target:
    # Messages name a target by its place in notify.urls, as its URL may hold a password.
    place: int
    url: str

    @property
    def digest(self) -> str:
        return hashlib.sha256(self.url.encode()).hexdigest()[:8]

    def notifier(self) -> Any:
        """None if Apprise does not understand the URL."""
        import apprise

        # Apprise logs URLs and servers' replies, either of which may hold a secret.
        logging.getLogger("apprise").disabled = True
        notifier = apprise.Apprise(asset=apprise.AppriseAsset(app_id="solarops", async_mode=False))
        if not notifier.add(self.url):
            return None
        # Left to itself, Apprise sends a body of any length.
        if "overflow=" not in self.url:
            notifier[0].overflow_mode = apprise.OverflowMode.SPLIT
        return notifier

    def send(self, title: str, body: str) -> str | None:
        """Returns what went wrong, or None."""
        if (notifier := self.notifier()) is None:
            return f"notify.urls entry {self.place} is not a URL that Apprise understands"
        fitting = _shortened(body, _MOST_PARTS * notifier[0].body_maxlen - len(title))
        short = _shortened(fitting, _SAFE_CHARACTERS)
        # A relay may have a limit that Apprise does not know of. One refusal may be chance.
        for text in [fitting] if short == fitting else [fitting, fitting, short]:
            # Declared as text, so Apprise escapes it for targets that take HTML.
            if notifier.notify(
                title=one_line(title), body=text, body_format="text", notify_type="warning"
            ):
                return None
        service = notifier[0].service_name
        return f"notify.urls entry {self.place} ({service}) did not take the message"


def of(settings: Settings) -> list[Target]:
    return [Target(at, url.get_secret_value()) for at, url in enumerate(settings.notify.urls, 1)]


def send_now(settings: Settings, title: str, body: str) -> list[str]:
    """Past the outbox. Returns the problems."""
    return [problem for target in of(settings) if (problem := target.send(title, body))]


def _shortened(body: str, most: int) -> str:
    if len(body) <= most:
        return body
    kept = body[: max(most - len(_CUT_SHORT) - 1, 0)]
    whole_lines = kept.rpartition("\n")[0]
    return f"{whole_lines if 2 * len(whole_lines) > len(kept) else kept}\n{_CUT_SHORT}"
