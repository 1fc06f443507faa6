"""One bounded download: time-outs, a size limit and retries with back-off."""

import logging
import re
import time
from collections.abc import Callable, Mapping
from urllib.parse import parse_qsl, unquote, urlsplit

import httpx
import tenacity

from solarops.errors import SolaropsError
from solarops.settings.inputs import SourceSettings

_WORTH_RETRYING = {408, 425, 429, 500, 502, 503, 504}
_LONGEST_WAIT_SECONDS = 120
_ERROR_BODY_BYTES = 4096

# httpx logs each address in full at INFO, keys included.
logging.getLogger("httpx").setLevel(logging.WARNING)


class NoSuchFileError(SolaropsError):
    """The server answered 404."""


class _PassingError(SolaropsError):
    def __init__(self, message: str, retry_after_seconds: float = 0) -> None:
        super().__init__(message)
        self.retry_after_seconds = retry_after_seconds


def get(
    source: SourceSettings,
    url: str,
    max_bytes: int,
    query: Mapping[str, str] | None,
    fault_of: Callable[[bytes], str | None],
) -> bytes:
    """The body at `url`. Messages name only the host: a path or a query may hold a key.

    `fault_of` says what a body is if, whatever its status, it is a failure that may pass.
    """

    def attempt() -> bytes:
        body = _attempt(source, url, max_bytes, query)
        if fault := fault_of(body):
            raise _PassingError(f"{urlsplit(url).hostname} sent {fault}")
        return body

    backoff = tenacity.wait_exponential(multiplier=source.backoff_seconds)

    def wait(state: tenacity.RetryCallState) -> float:
        error = state.outcome.exception() if state.outcome else None
        asked = error.retry_after_seconds if isinstance(error, _PassingError) else 0
        return min(max(backoff(state), asked), _LONGEST_WAIT_SECONDS)

    attempts = source.retries + 1
    retrying = tenacity.Retrying(
        retry=tenacity.retry_if_exception_type(_PassingError),
        stop=tenacity.stop_after_attempt(attempts),
        wait=wait,
        reraise=True,
    )
    try:
        return retrying(attempt)
    except _PassingError as error:
        tries = f" ({attempts} attempts)" if attempts > 1 else ""
        raise SolaropsError(f"{error}{tries}") from None


def _attempt(
    source: SourceSettings, url: str, max_bytes: int, query: Mapping[str, str] | None
) -> bytes:
    host = urlsplit(url).hostname
    deadline = time.monotonic() + source.deadline_seconds
    try:
        address = httpx.URL(url).copy_merge_params(query) if query else httpx.URL(url)
        with httpx.stream(
            "GET", address, timeout=source.timeout_seconds, follow_redirects=True
        ) as response:
            if not response.is_success:
                raise _failure(response, url)
            body = bytearray()
            for chunk in response.iter_bytes():
                body += chunk
                if len(body) > max_bytes:
                    raise SolaropsError(
                        f"{host} sent more than {max_bytes:,} bytes; the limit is max_file_mb"
                    )
                if time.monotonic() > deadline:
                    raise _PassingError(f"{host} took longer than deadline_seconds")
    except httpx.TimeoutException:
        raise _PassingError(f"{host} did not answer within {source.timeout_seconds:g} s") from None
    except httpx.TransportError as error:
        cause = _without_secrets(str(error), url)
        raise _PassingError(f"the connection to {host} failed: {cause}") from None
    except (httpx.HTTPError, httpx.InvalidURL, UnicodeError) as error:
        raise SolaropsError(f"the request to {host} failed: {type(error).__name__}") from None
    return bytes(body)


def _failure(response: httpx.Response, url: str) -> SolaropsError:
    status = response.status_code
    message = f"{urlsplit(url).hostname} answered {status} {httpx.codes.get_reason_phrase(status)}"
    if status in _WORTH_RETRYING:
        asked = response.headers.get("Retry-After", "")
        return _PassingError(message, float(asked) if asked.isdecimal() else 0)
    if status == 404:
        return NoSuchFileError(message)
    body = next(response.iter_bytes(_ERROR_BODY_BYTES), b"").decode(errors="replace")
    # NASA POWER explains a 422 in JSON, under "messages" or "detail".
    explained = re.search(r'"(?:messages|detail)"\s*:\s*(\[\s*[^\]\s].*|"[^"]*")', body, re.S)
    if explained:
        words = " ".join(re.sub(r'[\[\]{}"]', " ", _without_secrets(explained[1], url)).split())
        message += f": {words[:300]}"
    return SolaropsError(message)


def _without_secrets(text: str, url: str) -> str:
    parts = urlsplit(url)
    secrets = [parts.query, parts.password, parts.username, *dict(parse_qsl(parts.query)).values()]
    secrets += [segment for segment in parts.path.split("/") if len(segment) >= 16]
    for secret in filter(None, secrets):
        text = text.replace(secret, "***").replace(unquote(secret), "***")
    return text
