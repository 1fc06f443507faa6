"""Settings for the pages and the HTTP API."""

from pydantic import Field

from solarops.settings.section import Section


class WebSettings(Section):
    public: bool = False
    """Let anyone read without a login, also on addresses other than loopback."""
    hosts: tuple[str, ...] = Field(default=(), examples=[["solar.example.org"]])
    """The names that the pages answer to, besides loopback's. A proxy's name belongs here."""
    sign_in_hours: float = Field(default=12, gt=0, le=24 * 366)
    """A sign-in ends after this long."""
    max_upload_mb: int = Field(default=50, gt=0)
    """A larger upload is refused before it is read."""
