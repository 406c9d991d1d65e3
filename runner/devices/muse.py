"""What holds for a Muse headband, whether it comes through BrainFlow or LSL."""

from runner.core.arrays import FloatArray
from runner.dsp.quality import assess

AUX = "AUX"
"""The socket for one more electrode, which is the only one that can reach the back of the head."""
PACKET_SAMPLES = 12
RATE_HZ = 256.0
RANGE_UV = (-1000.0, 1000.0)


def is_aux(name: str) -> bool:
    return name.casefold() in ("aux", "right aux")


def aux_warnings(name: str, signal: FloatArray) -> list[str]:
    """From about a second of its samples. An open input is stuck, or holds broad noise."""
    if assess(signal[None], RATE_HZ, RANGE_UV, None)[0].verdict not in ("flat", "railed", "muscle"):
        return []
    return [
        f"Nothing seems plugged into {name}, which will be scored as EEG. "
        "Plug its electrode in, or leave it out with --channels TP9,AF7,AF8,TP10."
    ]
