"""The protocols on offer: the shipped ones and the user's own files, each loaded with its chosen parameters."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from runner.checks.findings import Weight
from runner.checks.rig import RigFacts, inspect
from runner.core.channels import given_names
from runner.core.errors import RunnerError
from runner.display.flashes.forecast import needs_screening
from runner.protocols.loader import load_protocol
from runner.protocols.locations import shipped_paths
from runner.protocols.plan import Plan
from runner.protocols.planning.planner import make_plan
from runner.protocols.protocol import Protocol
from runner.storage.journal.run_folder import Rig

_HEAD_BYTES = 65536


@dataclass(frozen=True)
class Offer:
    source: str
    """A shipped name or a path, as `eegrun run` takes it."""
    settings: Mapping[str, str] = field(default_factory=dict)
    protocol: Protocol | None = None
    plan: Plan | None = None
    """One drawing of it, for its length and its needs."""
    fault: str = ""
    """Why it has no plan."""
    misfit: str = ""
    """Why the rig cannot run it."""
    needs_screening: bool = False

    @classmethod
    def load(cls, source: str, settings: Mapping[str, str], rig: Rig) -> "Offer":
        try:
            protocol = load_protocol(source, settings)
            return cls.of(source, settings, protocol, make_plan(protocol, seed=0), rig)
        except RunnerError as error:
            return cls(source, settings, fault=str(error))

    @classmethod
    def of(cls, source: str, settings: Mapping[str, str], protocol: Protocol, plan: Plan, rig: Rig) -> "Offer":
        return cls(source, settings, protocol, plan, misfit=_misfit(plan, rig), needs_screening=needs_screening(plan))


def _misfit(plan: Plan, rig: Rig) -> str:
    """What is plain before the device is open, so that a queue does not fail half-way through the hour."""
    channels = given_names(rig.channels) or None
    findings = inspect(plan, RigFacts(channels=channels, mains_hz=rig.mains_hz, has_led=rig.led_port is not None))
    return " ".join(finding.fault.cause for finding in findings if finding.weight is Weight.ERROR)


def protocol_sources(remembered: tuple[str, ...] = ()) -> list[str]:
    """The user's files, here and in ./protocols, and then the shipped names."""
    shipped = shipped_paths()
    paths = sorted(path for folder in (Path(), Path("protocols")) for path in folder.glob("*.y*ml"))
    paths += [Path(source) for source in remembered if source not in shipped]
    ours = {path.resolve() for path in shipped.values()}
    own = {path.resolve(): str(path) for path in paths if path.resolve() not in ours and _has_steps(path)}
    return [*own.values(), *shipped]


def _has_steps(path: Path) -> bool:
    """Tells a protocol, even a faulty one, from other YAML that lies about."""
    with suppress(OSError), path.open("rb") as file:
        return re.search(rb"\bsteps\W?\s*:", file.read(_HEAD_BYTES).replace(b"\0", b"")) is not None
    return False
