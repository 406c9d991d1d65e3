"""One signal check serves a session for as long as the electrodes stay as they were."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from runner.core.channels import channel_key
from runner.session.request import RunRequest
from runner.session.view import RunView
from runner.storage.journal.run_folder import Rig

if TYPE_CHECKING:
    from runner.dsp.quality import Quality


def montage(rig: Rig) -> tuple[object, ...]:
    """Equal for rigs between which nobody needs to touch the subject's head."""
    return rig.device, tuple(map(channel_key, rig.channels)), channel_key(rig.reference or "")


@dataclass(frozen=True)
class PassedCheck:
    request: RunRequest
    channels: Sequence[str]
    quality: "Mapping[str, Quality]"

    def holds_for(self, request: RunRequest, channels: Sequence[str], view: RunView) -> bool | None:
        """Whether the next run may start with no check of its own. None until its channels have been judged."""
        is_same = montage(request.rig) == montage(self.request.rig) and set(channels) <= set(self.channels)
        if not is_same or view.stage != "check" or any(alarm.blocks for alarm in view.alarms):
            return False
        if not view.quality:
            return None
        # A bad channel that the operator accepted stays accepted, until a protocol comes that needs it.
        needed, earlier = ({*map(channel_key, each.plan.channels.names)} for each in (request, self.request))
        accepted = {
            name: was.verdict for name, was in self.quality.items() if channel_key(name) not in needed - earlier
        }
        return all(now.is_good or accepted.get(name) == now.verdict for name, now in view.quality.items())
