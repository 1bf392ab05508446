"""The client's line to a server: time-outs, safe retries, and answers turned back into errors."""

import random
import time
import uuid
from collections.abc import Mapping
from dataclasses import dataclass, field
from urllib.parse import urlencode

import httpx

from stagesvc import documents
from stagesvc.common import checks
from stagesvc.common.names import quoted
from stagesvc.errors import (
    AuthenticationError,
    InputError,
    StagesvcError,
    TooLargeError,
    UnavailableError,
    redact,
)
from stagesvc.http import protocol
from stagesvc.version import __version__

_CONNECT_SECONDS = 5.0
_ANSWER_SECONDS = 75.0  # longer than a server waits for a busy database
_COMPUTED_ANSWER_SECONDS = _ANSWER_SECONDS + protocol.QUEUE_SECONDS + protocol.COMPUTE_SECONDS
_LONGEST_TIMEOUT = 1e6
_PAUSES = (0.1, 0.2, 0.5, 1.0, 2.0)
_LONGEST_PAUSE = 5.0
_TRY_AGAIN = (429, 502, 503, 504)
_NEVER_SENT = (httpx.ConnectError, httpx.ConnectTimeout, httpx.PoolTimeout, httpx.ProxyError)


@dataclass(frozen=True)
class Change:
    """Marks a request as a write."""

    check_with: str
    """The command that shows whether it was stored."""
    key: str | None
    """None for a write that the server cannot recognise, and that is therefore sent only once."""

    @classmethod
    def keyed(cls, check_with: str, key: object = None) -> "Change":
        return cls(check_with, str(uuid.uuid4() if key is None else key))


@dataclass(frozen=True)
class Message:
    method: str
    path: str
    query: Mapping[str, object] = field(default_factory=dict)
    content: bytes | None = None
    content_type: str = protocol.JSON
    change: Change | None = None
    computes: bool = False
    """Whether the server may work on it for minutes."""


class Channel:
    def __init__(
        self,
        url: str,
        token: str | None,
        timeout: float | None,
        transport: httpx.BaseTransport | None,
    ) -> None:
        address = _address(url)
        root = str(address.copy_with(userinfo=b"")).rstrip("/").removesuffix(protocol.API)
        self.label = root
        self._timeout = (
            None if timeout is None else min(checks.positive(timeout, "timeout"), _LONGEST_TIMEOUT)
        )
        headers = {"User-Agent": f"stagesvc/{__version__}"}
        if token:
            headers["Authorization"] = f"Bearer {_clean_token(token)}"
        is_plain = address.scheme == "http"
        try:
            self._http = httpx.Client(
                base_url=root + protocol.API,
                headers=headers,
                auth=(address.username, address.password)
                if address.userinfo and not token
                else None,
                transport=transport,
                verify=not is_plain,  # spares loading certificates that plain HTTP never uses
                trust_env=not (is_plain and protocol.is_loopback(address.host)),  # no proxy to here
            )
        except OSError as error:
            raise InputError(
                f"Cannot load the certificates to check {root} with: {error.strerror}. Check "
                "SSL_CERT_FILE and SSL_CERT_DIR, or unset them."
            ) from error
        except (ImportError, ValueError, httpx.InvalidURL):
            # The cause would show the proxy's address, and any password in it.
            raise InputError(
                "The proxy named in ALL_PROXY, HTTPS_PROXY or HTTP_PROXY cannot be used. Unset it, "
                "or give an http:// one; for a SOCKS proxy, run `pip install 'httpx[socks]'`."
            ) from None

    def close(self) -> None:
        self._http.close()

    def send(self, message: Message) -> bytes:
        """The body of the server's answer, or the error that it stands for."""
        protocol.check_body_size(len(message.content or b""), protocol.API + message.path)
        change = message.change
        may_have_arrived = timed_out = False
        for pause in (*_PAUSES, None):
            asked_pause = 0.0
            try:
                response = self._attempt(message)
            except httpx.RequestError as cause:
                error: StagesvcError = self._unreachable(cause, message)
                error.__cause__ = cause
                may_have_arrived |= not isinstance(cause, _NEVER_SENT)
                if isinstance(cause, httpx.TimeoutException):
                    # Asking again for a computation would only give the server the work twice.
                    if timed_out or (message.computes and may_have_arrived):
                        break
                    timed_out = True
            else:
                if response.is_success and protocol.VERSION_HEADER in response.headers:
                    return response.content
                error = self._refusal(response)
                if may_have_arrived and response.status_code in (401, 403):
                    break  # turned away at the door, which says nothing of the earlier attempt
                if response.status_code < 500 and response.status_code not in _TRY_AGAIN:
                    raise error
                may_have_arrived = True
                if response.status_code not in _TRY_AGAIN:
                    break
                asked_pause = _retry_after(response)
            if pause is None or (change and change.key is None and may_have_arrived):
                break
            time.sleep(max(pause, asked_pause) * random.uniform(1, 1.25))
        if change is None:
            raise error
        outcome = _in_doubt(change) if may_have_arrived else "Nothing was stored."
        raise type(error)(f"{error.message} {outcome}", field=error.field) from error.__cause__

    def _attempt(self, message: Message) -> httpx.Response:
        if self._http.is_closed:
            raise InputError(f"The connection to {self.label} is closed. Connect again.")
        headers = {}
        if message.content is not None:
            headers["Content-Type"] = message.content_type.encode()
        if message.change and (key := message.change.key) is not None:
            # A key that no header can carry gets a stand-in that the server refuses as well.
            headers[protocol.KEY_HEADER] = (key if _fits_a_header(key) else "¿").encode()
        given = {name: value for name, value in message.query.items() if value is not None}
        query = urlencode(given, doseq=True, errors="replace")
        seconds = self._seconds(message)
        return self._http.request(
            message.method,
            f"{message.path}?{query}" if query else message.path,
            content=message.content,
            headers=[(name.encode(), value) for name, value in headers.items()],
            timeout=httpx.Timeout(seconds, connect=min(seconds, _CONNECT_SECONDS)),
        )

    def _seconds(self, message: Message) -> float:
        return self._timeout or (_COMPUTED_ANSWER_SECONDS if message.computes else _ANSWER_SECONDS)

    def _unreachable(self, cause: httpx.RequestError, message: Message) -> UnavailableError:
        if isinstance(cause, httpx.ReadTimeout | httpx.WriteTimeout):
            return UnavailableError(
                f"The server {self.label} did not answer within {self._seconds(message):g} "
                "seconds. Try again when it is less busy, or allow a longer timeout."
            )
        detail = str(cause).rstrip(".") or type(cause).__name__
        return UnavailableError(
            f"Cannot reach the server {self.label}: {detail}. Check the address, and that "
            "`stagesvc serve` is running there."
        )

    def _refusal(self, response: httpx.Response) -> StagesvcError:
        if protocol.VERSION_HEADER in response.headers:
            try:
                return protocol.error_of(documents.decode(response.content, protocol.Problem))
            except documents.DocumentError:
                pass
        answered = f"{self.label} answered with status {response.status_code}"
        if response.status_code in _TRY_AGAIN:
            return UnavailableError(
                f"A proxy at {answered}. Check that `stagesvc serve` is running behind it, then "
                "try again."
            )
        if response.status_code == httpx.codes.REQUEST_ENTITY_TOO_LARGE:
            return TooLargeError(f"A proxy at {answered}: too large. Raise its limit on bodies.")
        if response.has_redirect_location:
            target = redact(response.headers["location"]).partition(protocol.API)[0]
            return InputError(
                f"{self.label} redirects to {quoted(target, 200)}. If that is the stagesvc server, "
                "give its address instead.",
                field="server",
            )
        return InputError(
            f"{answered}, and not as a stagesvc server does. Give the address that "
            "`stagesvc serve` printed.",
            field="server",
        )


def _address(url: str) -> httpx.URL:
    try:
        address = httpx.URL(url.strip())
        # An @ after the host is what a password with an unescaped / ? or # leaves there.
        if (
            address.scheme in ("http", "https")
            and address.host.encode("idna")
            and (address.port or 0) < 2**16
            and not (address.query or address.fragment or "@" in address.path)
        ):
            return address
    except (httpx.InvalidURL, UnicodeError):
        pass
    shown = redact(url).partition("?")[0]
    raise InputError(
        f"{quoted(shown, 200)} is not a server's address. Give one like http://127.0.0.1:8000.",
        field="server",
    )


def _fits_a_header(text: str) -> bool:
    return 0 < len(text) < 1_000 and text.isascii() and text.isprintable() and text == text.strip()


def _clean_token(token: str) -> str:
    if not _fits_a_header(token.strip()):
        raise AuthenticationError(
            "The token holds characters that no token has. Copy it again, whole and on one line."
        )
    return token.strip()


def _retry_after(response: httpx.Response) -> float:
    seconds = response.headers.get("retry-after", "")
    return min(float(seconds), _LONGEST_PAUSE) if seconds.isdecimal() else 0.0


def _in_doubt(change: Change) -> str:
    repeat = f", or repeat it with the idempotency key {change.key}" if change.key else ""
    return (
        f"The change may have been stored all the same: check with `stagesvc {change.check_with}` "
        f"before sending it again{repeat}."
    )
