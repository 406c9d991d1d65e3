"""The monitor's views and keys. An action's name starts with the situation in which it works."""

from textual.binding import Binding, BindingType

VIEWS = ("traces", "numbers", "spectra", "spectrogram", "bands", "chain")

HELP = (
    "The list on the left judges each channel once a second. The selected channel (▶) is the one in the spectrogram, "
    "the bands and the chain. Nothing that you do here changes what is recorded: that is always the raw signal."
)


def _pair(keys: tuple[str, str], shown: str, action: str, description: str, tooltip: str) -> list[BindingType]:
    """Two keys that go back and forth, with one entry in the footer."""
    return [
        Binding(keys[0], f"{action}(-1)", description, key_display=shown, tooltip=tooltip),
        Binding(keys[1], f"{action}(1)", description, show=False),
    ]


BINDINGS: list[BindingType] = [
    *(
        Binding(str(number), f"view('{name}')", "view", number == 1, "1-6", tooltip="Go to one of the views on top.")
        for number, name in enumerate(VIEWS, 1)
    ),
    *_pair(("up", "down"), "↑↓", "signal_select", "channel", "Select a channel."),
    Binding("x", "signal_hide", "hide", tooltip="Hide or show the selected channel."),
    Binding("o", "signal_only", "only", tooltip="Show only the selected channel, or all again."),
    *_pair(("minus", "plus,equals_sign"), "+-", "scaled_zoom", "scale", "Make the picture larger or smaller."),
    Binding("a", "scaled_fit", "auto", tooltip="Let the scale follow the signal."),
    Binding("t", "traces_span", "time", tooltip="Show 8, 4, 2 or 1 s of the traces."),
    Binding("c", "spectra_compare", "compare", tooltip="Pin the selected channel (=) as the second spectrum."),
    Binding("m", "spectra_measure", "measure", tooltip="Show amplitude, power, or power in decibels."),
    Binding("f", "signal_shape", "filter", tooltip="Show every channel after the chain's watched block, or raw."),
    *_pair(("up", "down"), "↑↓", "chain_watch", "block", "Watch the signal after another block."),
    Binding("x", "chain_switch", "on/off", tooltip="Switch the block off or on."),
    Binding("tab,s", "chain_setting", "setting", tooltip="Go to the block's next setting."),
    *_pair(("minus", "plus,equals_sign"), "+-", "chain_nudge", "tune", "Step the setting, or the input's channel."),
    Binding("enter", "chain_type", "type", tooltip="Type the setting's value."),
    Binding("w", "chain_write", "write", tooltip="Write the chain, as it is now, to a file for --chain."),
    Binding("space", "pause", "pause", tooltip="Hold the picture. An amplifier, and any recording, go on."),
    Binding("r", "live_record", "record", tooltip="Start or stop recording into the dataset."),
    *_pair(("left", "right"), "←→", "replay_step", "5 s", "Go back or forward by 5 s."),
    *_pair(("left_square_bracket", "right_square_bracket"), "[]", "replay_event", "event", "Go from event to event."),
    Binding("g", "replay_go", "go to", tooltip="Go to a time, such as 1:30."),
    Binding("q,escape", "leave", "quit", tooltip="Leave the monitor. A recording is saved."),
]
