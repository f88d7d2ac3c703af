"""Tells private addresses from public ones, so that a page on the web cannot send the crawler into your network."""

from __future__ import annotations

import ipaddress
import socket

from aiohttp.abc import ResolveResult
from aiohttp.resolver import ThreadedResolver

_NAT64 = ipaddress.ip_network("64:ff9b::/96")


class PrivateAddressError(OSError):
    """A name that was taken to be public has a private address."""


def is_private_address(text: str) -> bool:
    """Whether an IP address is anything but a public one, also when an IPv6 address wraps it."""
    address = ipaddress.ip_address(text)
    if isinstance(address, ipaddress.IPv6Address):
        translated = ipaddress.IPv4Address(address.packed[-4:]) if address in _NAT64 else None
        address = address.ipv4_mapped or address.sixtofour or translated or address
    return not address.is_global or address.is_multicast or address.is_reserved


def is_private_name(host: str) -> bool:
    """Whether a key's host is private on its face: such an address, or a name for this machine."""
    if host.startswith("[") or host.replace(".", "").isdigit():
        return is_private_address(host.strip("[]"))
    return host.rstrip(".").rpartition(".")[2] == "localhost"


class PublicResolver(ThreadedResolver):
    """Refuses a name with a private address. Connections use its answer, so a second answer cannot slip past."""

    async def resolve(
        self, host: str, port: int = 0, family: socket.AddressFamily = socket.AF_UNSPEC
    ) -> list[ResolveResult]:
        found = await super().resolve(host, port, family)
        if any(is_private_address(result["host"]) for result in found):
            raise PrivateAddressError(host)
        return found


async def is_private_host(host: str, look_up: bool) -> bool:
    """Whether a host is private. Without ``look_up``, as behind a proxy, only its name can tell."""
    if (plainly := is_private_name(host)) or not look_up or host.startswith("["):
        return plainly
    try:
        await PublicResolver().resolve(host)
    except (OSError, UnicodeError) as error:  # If the name has no address, the request will say so.
        return isinstance(error, PrivateAddressError)
    return False
