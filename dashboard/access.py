"""Where the dashboard listens, and who may use it."""

import hmac
import ipaddress
import re
import socket
from dataclasses import dataclass, field

from models.errors import InputError

LOOPBACK = "127.0.0.1"
OWN_NAMES = (LOOPBACK, "localhost")
EVERY_ADDRESS = ("0.0.0.0", "::")
SHORTEST_TOKEN = 16
MAKE_A_TOKEN = 'To make one: python3 -c "import secrets; print(secrets.token_urlsafe())"'


@dataclass(frozen=True)
class Access:
    host: str = LOOPBACK
    token: str | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        if not (_address(self.host) or re.fullmatch(r"[\w-]{1,63}(\.[\w-]{1,63})*", self.host, re.ASCII)):
            raise InputError(f'--host: "{self.host}" is not an address or a host name. Give one, without a port.')
        if self.token is None and self.host.lower() not in OWN_NAMES:
            raise InputError(f"--host {self.host} needs an access token, in $TWIN_TOKEN or --token. {MAKE_A_TOKEN}")
        if self.token is not None and len(self.token) < SHORTEST_TOKEN:
            raise InputError(f"The access token must have at least {SHORTEST_TOKEN} characters. {MAKE_A_TOKEN}")

    @property
    def public_name(self) -> str:
        """As it stands in a URL."""
        name = socket.gethostname() if self.host in EVERY_ADDRESS else self.host
        return f"[{name}]" if ":" in name else name

    def answers_to(self, host_header: str) -> bool:
        """Any site can point a name of its own at this machine, so a name must be known. An address cannot be lent."""
        match = re.fullmatch(r"(?:\[([0-9a-f:.]+)\]|([\w.-]+))(?::\d+)?", host_header.lower())
        if match is None:
            return False
        name = match[1] or match[2]
        if self.host in EVERY_ADDRESS:
            machine = socket.gethostname().lower()
            return bool(_address(name)) or name in (*OWN_NAMES, machine, f"{machine}.local")
        return name in OWN_NAMES or (_address(name) or name) == (_address(self.host) or self.host.lower())

    def pass_for(self, token: str) -> str:
        """What a browser keeps in a token's place."""
        return hmac.new(token.encode(errors="surrogateescape"), b"freight-twin", "sha256").hexdigest()

    def admits(self, shown_pass: str) -> bool:
        return self.token is None or hmac.compare_digest(shown_pass.encode(), self.pass_for(self.token).encode())


def _address(name: str) -> str | None:
    """In its shortest form, if it is an IP address."""
    try:
        return str(ipaddress.ip_address(name))
    except ValueError:
        return None
