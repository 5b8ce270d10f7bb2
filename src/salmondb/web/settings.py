"""How the app is served, and the limits that it keeps."""

import ipaddress
import re
import socket
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from urllib.parse import urlsplit

from salmondb.schemas.findings import UsageError

MEGABYTE = 1_000_000
UPLOAD_BYTES = 50 * MEGABYTE  # a request with files
UPLOAD_FILES = 100
REQUEST_BYTES = MEGABYTE  # any other request
QUERY_ROWS, QUERY_SECONDS, QUERY_MEGABYTES = 100_000, 5, 400


@dataclass(frozen=True)
class Limits:
    """A worker that passes either is stopped."""

    what: str  # the work, as it starts a sentence
    seconds: float
    megabytes: int
    remedy: str


UPLOAD = Limits("Reading these files", 120, 2_000, "Take out what is not data, or send fewer.")
# The query's own limits come first. These stop what DuckDB cannot interrupt or does not count.
QUERY = Limits("The query", QUERY_SECONDS + 3, 3 * QUERY_MEGABYTES, "Narrow it.")
TASK = Limits("That", 900, 4_000, "Try it from the command line, which has no limit.")
ASSESSMENT = Limits("The assessment", 4 * 3600, 12_000, "Run it from the command line.")

_ADDRESS = re.compile(r"https?://([\w.-]+|\[[0-9a-f:]+\])(:[0-9]{1,5})?(/[\w~-][\w.~-]*)*/?", re.A)


@dataclass(frozen=True)
class Settings:
    db: Path
    host: str
    port: int
    url: str | None = None  # the address behind a proxy
    public: bool = False  # anyone may read releases

    def __post_init__(self) -> None:
        if self.url is not None and not _ADDRESS.fullmatch(self.url):
            raise UsageError(
                f"'{self.url}' is not an address such as https://example.org/salmon (--url)."
            )

    @cached_property
    def address(self) -> str:
        """Where people find the app. It has no slash at the end."""
        if self.url:
            return self.url.rstrip("/")
        host = socket.gethostname() if self.host in ("0.0.0.0", "::") else self.host
        return f"http://{f'[{host}]' if ':' in host else host}:{self.port}"

    @cached_property
    def prefix(self) -> str:
        return urlsplit(self.address).path

    @property
    def secure(self) -> bool:
        return self.address.startswith("https:")

    @property
    def for_this_computer(self) -> bool:
        """Nobody on another computer can reach it."""
        ip = _as_ip(self.host)
        return self.url is None and (self.host == "localhost" or bool(ip and ip.is_loopback))

    def answers_to(self, host: str) -> bool:
        """Whether a Host header names this app. Another site's name may have been pointed here."""
        match = re.fullmatch(r"(?:\[([0-9a-f:.]+)\]|([\w.-]+))(?::[0-9]+)?", host.lower(), re.A)
        if match is None:
            return False
        name = match[1] or match[2]
        if name in ("localhost", self.host.lower(), urlsplit(self.address).hostname):
            return True
        ip = _as_ip(name)
        return bool(ip and (ip.is_loopback or self.host in ("0.0.0.0", "::")))


def _as_ip(host: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(host)
    except ValueError:
        return None
