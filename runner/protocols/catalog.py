"""The shipped protocols, for lists and menus."""

from dataclasses import dataclass
from pathlib import Path

from runner.protocols.loader import load_protocol
from runner.protocols.locations import shipped_paths
from runner.protocols.plan import ChannelNeed
from runner.protocols.planning.planner import make_plan


@dataclass(frozen=True)
class Listing:
    name: str
    title: str
    description: str
    length_s: float
    """With the default parameters, and no time counted for waiting on a person."""
    channels: ChannelNeed
    flickers: bool
    path: Path

    @property
    def electrodes(self) -> str:
        return str(self.channels)


def listing_of(name_or_path: str | Path) -> Listing:
    protocol = load_protocol(name_or_path)
    plan = make_plan(protocol, seed=0)
    return Listing(plan.name, plan.title, plan.description, plan.longest_s, plan.channels, plan.flickers, protocol.path)


def shipped_protocols() -> list[Listing]:
    return [listing_of(path) for path in shipped_paths().values()]
