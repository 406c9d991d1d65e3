"""Other programs' formats, written from their descriptions and independently of our readers."""

import struct

import numpy as np


def p2_packet(number, counts):
    counts = [*counts, *[512] * (6 - len(counts))]
    return bytes([0xA5, 0x5A, 2, number % 256]) + b"".join(int(count).to_bytes(2) for count in counts) + b"\x0f"


def p3_packet(number, counts):
    auxiliary = b"mEEGv1.0\0"[number // 8 % 9] if number % 8 == 0 else 0x8F if number % 8 == 4 else 0
    packet = [number % 64 << 1 | auxiliary >> 7, auxiliary & 0x7F]
    for first, second in zip(counts[0::2], counts[1::2], strict=True):
        packet += [first & 0x7F, second & 0x7F, first >> 7 << 4 | second >> 7]
    packet[-1] |= 0x80
    return bytes(packet)


def edf_bytes(counts, labels, *, per_record=256, records=None, recording="", unit="uV", annotations=None, pad=b" "):
    """An EDF of 1 s records that spans ±500 µV in 0 to 1024. `annotations` holds each record's bytes."""
    counts = np.asarray(counts, "<i2").reshape(len(labels), -1, per_record)
    signals = [(label, "", unit, -500, 500, 0, 1024, "", per_record, "") for label in labels]
    if annotations:
        signals.append(("EDF Annotations", "", "", -1, 1, -32768, 32767, "", 60, ""))
    stated = counts.shape[1] if records is None else records
    main = ("0", "X", recording, "02.03.21", "10.11.12", 256 * (len(signals) + 1), "", stated, 1, len(signals))
    fields = list(zip(main, (8, 80, 80, 8, 8, 8, 44, 8, 8, 4), strict=True))
    for column, width in enumerate((16, 80, 8, 8, 8, 8, 8, 80, 8, 32)):
        fields += [(signal[column], width) for signal in signals]
    parts = [str(value).encode("latin-1").ljust(width, pad) for value, width in fields]
    for record in range(counts.shape[1]):
        parts += [counts[:, record].tobytes(), annotations[record].ljust(120, b"\0") if annotations else b""]
    return b"".join(parts)


def brainbay_edf(counts):
    """With its wrong rate and range, and its record count written over `-1`."""
    labels = [f"EEG Channel{number + 1}" for number in range(len(counts))]
    records = str(len(counts[0]) // 256)
    return edf_bytes(counts, labels, records=records + "-1"[len(records) :], recording="Modular EEG  Unit")


def write_brainvision(path, data, channels, rate_hz, markers):
    """`markers` are (type, description, sample from 0)."""
    common = f"[Common Infos]\nCodepage=UTF-8\nDataFile={path.stem}.eeg\n"
    path.write_text(
        f"Brain Vision Data Exchange Header File Version 1.0\n\n{common}MarkerFile={path.stem}.vmrk\n"
        f"DataFormat=BINARY\nDataOrientation=MULTIPLEXED\nNumberOfChannels={len(channels)}\n"
        f"SamplingInterval={1e6 / rate_hz:g}\n\n[Binary Infos]\nBinaryFormat=IEEE_FLOAT_32\n\n[Channel Infos]\n"
        + "".join(f"Ch{number}={name},,1,µV\n" for number, name in enumerate(channels, 1)),
        encoding="utf-8",
    )
    markers = [("New Segment", "", 0), *markers]
    path.with_suffix(".vmrk").write_text(
        f"Brain Vision Data Exchange Marker File, Version 1.0\n\n{common}\n[Marker Infos]\n"
        + "".join(f"Mk{number}={kind},{text},{at + 1},1,0\n" for number, (kind, text, at) in enumerate(markers, 1)),
        encoding="utf-8",
    )
    np.asarray(data, "<f4").T.tofile(path.with_suffix(".eeg"))


def gdf_bytes(counts, names, rate_hz, events):
    """GDF 1.25 at 0.1 µV a count, in one record. `events` are (sample, code)."""
    channels, samples = counts.shape

    def each(form, value):
        return struct.pack(f"<{form}", value) * channels

    head = b"GDF 1.25" + b"X X".ljust(160) + b"2020010112000000" + struct.pack("<q", 256 * (channels + 1))
    head += bytes(44) + struct.pack("<qIII", 1, samples, rate_hz, channels)
    head += b"".join(name.encode().ljust(16) for name in names) + b" " * 80 * channels + b"uV      " * channels
    head += each("d", -3276.8) + each("d", 3276.7) + each("q", -32768) + each("q", 32767) + b" " * 80 * channels
    head += each("i", samples) + each("i", 3) + bytes(32 * channels)
    places, codes = np.array(events).T
    table = b"\1" + rate_hz.to_bytes(3, "little") + struct.pack("<I", len(events))
    return (
        head
        + counts.astype("<i2").tobytes()
        + table
        + (places + 1).astype("<u4").tobytes()
        + codes.astype("<u2").tobytes()
    )
