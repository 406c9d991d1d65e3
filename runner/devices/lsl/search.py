"""The streams that are on the air, and the SPEC of each."""

from collections.abc import Sequence
from typing import Any

EMOTIV_STREAM = "EmotivDataStream-EEG"


def sampled_streams(lsl: Any, wait_s: float) -> list[Any]:
    """The streams of numbers, without those of markers, once each."""
    streams = {stream.uid(): stream for stream in lsl.resolve_streams(wait_s)}.values()
    sampled = [one for one in streams if one.channel_format() != lsl.cf_string and "marker" not in one.type().lower()]
    return sorted(sampled, key=lambda one: (one.type().upper() != "EEG", one.name(), one.source_id()))


def identity(stream: Any) -> tuple[str, ...]:
    return stream.name(), stream.hostname(), stream.type()


def _qualifiers(stream: Any) -> list[str]:
    return [word for word in (stream.source_id(), stream.hostname(), stream.type(), stream.uid()) if word]


def answers_to(stream: Any, argument: str) -> bool:
    if not argument:
        return bool(stream.type().upper() == "EEG")
    names = [stream.name(), *(f"{stream.name()}@{word}" for word in _qualifiers(stream))]
    return argument.casefold() in (name.strip().casefold() for name in names)


def spec_of(stream: Any, streams: Sequence[Any]) -> str:
    """The shortest SPEC that means this stream alone."""
    for suffix in ("", *(f"@{word}" for word in _qualifiers(stream))):
        if sum(answers_to(other, stream.name() + suffix) for other in streams) == 1:
            break
    return f"emotiv{suffix.replace('@', ':', 1)}" if stream.name() == EMOTIV_STREAM else f"lsl:{stream.name()}{suffix}"


def description_of(stream: Any) -> str:
    rate = f"{stream.nominal_srate():g} Hz" if stream.nominal_srate() else "no stated rate"
    return (
        f"LSL stream: {stream.type() or 'untyped'}, {stream.channel_count()} channels, {rate}, on {stream.hostname()}"
    )
