"""What of each file may be published. These are lists of what stays, so a field that is added later stays private."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from runner.core.quantities import parse_number
from runner.core.recording import COMMAND, Event
from runner.storage.bids.participants import OLDEST
from runner.storage.bids.stored_run import FACTS_KEY, RunFacts

CHANNEL_COLUMNS = ("name", "type", "units", "sampling_frequency", "reference", "low_cutoff", "high_cutoff", "status")

_SIDECAR_KEYS = {
    *("TaskName", "TaskDescription", "Instructions", "CogAtlasID", "CogPOID", "Manufacturer", "SamplingFrequency"),
    *("EEGReference", "EEGGround", "EEGPlacementScheme", "CapManufacturer", "CapManufacturersModelName"),
    *("PowerLineFrequency", "SoftwareFilters", "HardwareFilters", "RecordingType", "RecordingDuration"),
    *("EEGChannelCount", "EOGChannelCount", "MISCChannelCount", "MiscChannelCount", "TriggerChannelCount"),
}
_FACTS = {
    *("version", "uid", "subject", "task", "fingerprint", "simulated", "score", "ending", "continues"),
    *("calibration_runs", "seed", "nominal_rate_hz", "rate_is_measured", "lost_samples", "frames", "dropped_frames"),
    *("gain", "delay_s", "trigger_codes", "software", "measuring"),
    *("screen_width_cm", "distance_cm", "language"),
}
_SCREEN_FACTS = {"width", "height", "refresh_hz", "driver", "timing_verified", "sound"}
_DESCRIPTION_KEYS = {
    *("Name", "BIDSVersion", "HEDVersion", "DatasetType", "License", "Authors", "Keywords", "Acknowledgements"),
    *("HowToAcknowledge", "Funding", "EthicsApprovals", "ReferencesAndLinks", "DatasetDOI", "GeneratedBy", FACTS_KEY),
}
# A stream's name may hold a serial number or its owner's name; the others are files, ports and addresses.
_PRIVATE_IN_DEVICE = re.compile(r"(?<=^LSL) .*|\S*[/\\:@]\S*|\bCOM\d+|\S+\.[a-z]{3,4}\b|\d+(?:\.\d+){3}", re.IGNORECASE)
_FOLDERS = re.compile(r"^(?:[A-Za-z]:|~)?[/\\].*[/\\](?=[^/\\]+\.\w+$)")


def public_sidecar(sidecar: Mapping[str, Any], facts: RunFacts) -> dict[str, Any]:
    public = {key: value for key, value in sidecar.items() if key in _SIDECAR_KEYS}
    own = facts.model_dump(mode="json", include=_FACTS)
    if facts.screen:
        own["screen"] = facts.screen.model_dump(mode="json", include=_SCREEN_FACTS)
    if facts.original_sha256:
        # The digest would tie the run to a private file. What remains still says that it was imported.
        own["original_sha256"] = "withheld"
    if device := " ".join(_PRIVATE_IN_DEVICE.sub("", facts.device or "").split()):
        public["ManufacturersModelName"] = own["device"] = device
    return public | {FACTS_KEY: own}


def public_event(event: Event) -> Event:
    """A cell of the protocol's table may name a stimulus by its whole path, which holds the user's name."""
    return replace(event, cells={name: _FOLDERS.sub("", cell) for name, cell in event.cells.items()})


def without_spelt_text(events: Sequence[Event]) -> list[Event]:
    """Of a run with free spelling. The keys go, and so do the flashes, from which they could be decoded again.

    The selections stay, as they close a calibration. They no longer count as spelling, which would give a speed of 0.
    """
    kept = (event for event in events if event.label != COMMAND)
    return [replace(e, answer=None, marks=(), spelling=None) if e.spelling == "free" else e for e in kept]


def public_participant(row: Mapping[str, str]) -> dict[str, str]:
    """BIDS caps ages, also those typed into the table by hand."""
    with suppress(ValueError):
        return {**row, "age": f"{min(parse_number(row.get('age')), OLDEST):g}"}
    return {**row, "age": ""}  # It may be a date of birth.


def public_description(description: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in description.items() if key in _DESCRIPTION_KEYS}
