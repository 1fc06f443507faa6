"""Settings for the pages and the HTTP API."""

import ipaddress

from pydantic import Field, field_validator

from solarops.settings.section import Section

GATEWAY = "gateway"


class WebSettings(Section):
    public: bool = False
    """Let anyone read without a login, also on addresses other than loopback."""
    hosts: tuple[str, ...] = Field(default=(), examples=[["solar.example.org"]])
    """The names that the pages answer to, besides loopback's. A proxy's name belongs here."""
    proxies: tuple[str, ...] = Field(default=(), examples=[["192.0.2.10", "198.51.100.0/24"]])
    """Besides loopback, whose X-Forwarded headers count; "gateway" is a container's host."""
    sign_in_hours: float = Field(default=12, gt=0, le=24 * 366)
    """A sign-in ends after this long."""
    max_upload_mb: int = Field(default=50, gt=0)
    """A larger upload is refused before it is read."""

    @field_validator("proxies")
    @classmethod
    def _are_addresses(cls, proxies: tuple[str, ...]) -> tuple[str, ...]:
        for one in set(proxies) - {GATEWAY}:
            ipaddress.ip_network(one)
        return proxies
