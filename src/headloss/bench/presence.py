"""Whether a bench's devices are plugged in, told without opening any of them."""

from __future__ import annotations

from pathlib import Path

from headloss.bench.bench_file import Bench
from headloss.instruments.discovery import Devices
from headloss.instruments.ni import NiSettings
from headloss.instruments.ni_output import NiOutputSettings
from headloss.instruments.serial_port import PortSettings


def absent(bench: Bench, found: Devices) -> tuple[list[str], list[str]]:
    """The NI cards, and the serial ports, that a bench uses and this computer lacks."""
    used = [channel.device for channel in bench.wired.values()]
    settings = [*used, *(bench.pump[:1] if bench.pump else ())]
    cards = {s.device for s in settings if isinstance(s, NiSettings | NiOutputSettings)}
    ports = {s.port for s in settings if isinstance(s, PortSettings)}
    listed = {card.name.lower() for card in found.cards} | {p.port.lower() for p in found.ports}
    # Linux has other names for a port than the one it lists, such as /dev/serial/by-id/….
    unlisted = {port for port in ports if not (port.startswith("/") and Path(port).exists())}
    return (
        sorted(name for name in cards if name.lower() not in listed),
        sorted(name for name in unlisted if name.lower() not in listed),
    )
