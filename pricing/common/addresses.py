"""The address that a request really came from."""

from ipaddress import IPv4Address, IPv6Address, ip_address

from django.conf import settings
from django.http import HttpRequest

Address = IPv4Address | IPv6Address


def client_address(request: HttpRequest) -> str | None:
    """Return the right-most address in the chain of senders that is no trusted proxy.

    Each proxy appends its own sender to `X-Forwarded-For`. Whatever stands further left was
    written by the client, and proves nothing.
    """
    sender = _parse(request.META.get("REMOTE_ADDR", ""))
    forwarded = request.META.get("HTTP_X_FORWARDED_FOR", "").split(",")
    while sender and forwarded and _is_trusted(sender):
        earlier = _parse(forwarded.pop().strip())
        if earlier is None:
            break
        sender = earlier
    return str(sender) if sender else None


def _is_trusted(address: Address) -> bool:
    return any(address in network for network in settings.TRUSTED_PROXIES)


def _parse(text: str) -> Address | None:
    # Some proxies add the port, as in 192.0.2.7:51234 or [2001:db8::7]:51234.
    if text.startswith("["):
        text = text[1:].partition("]")[0]
    elif text.count(":") == 1:
        text = text.partition(":")[0]
    try:
        address = ip_address(text.partition("%")[0])
    except ValueError:
        return None
    return getattr(address, "ipv4_mapped", None) or address
