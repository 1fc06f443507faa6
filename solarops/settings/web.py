"""Settings for the pages and the HTTP API."""

from solarops.settings.section import Section


class WebSettings(Section):
    public: bool = False
    """Let anyone read without a login, also on addresses other than loopback."""
