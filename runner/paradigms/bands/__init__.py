"""Any labelled states that differ in their rhythms, such as rest and arithmetic, or imagined left and right."""

from collections.abc import Callable, Iterable, Sequence
from types import MappingProxyType

from runner.core.channels import find_channel
from runner.core.chart import SpectrumRequest
from runner.core.score_settings import ScoreSettings
from runner.scoring.decoder import Decoder, Setup
from runner.scoring.paradigm import ALPHA_BAND, Paradigm
from runner.scoring.rules import Fault, label_key
from runner.scoring.score import Score

DESCRIPTIONS = {
    "blend": "the channels' cross-spectra in nine bands into a shrinkage linear discriminant, and their covariances in "
    "six bands into logistic regression, both in the tangent space, with the two scores weighted two to one",
    "spectral": "the channels' cross-spectra in nine bands from 1 to 45 Hz, in the tangent space, into a shrinkage "
    "linear discriminant",
    "tangent": "the channels' covariances in six bands from 1 to 30 Hz, in the tangent space, into logistic regression",
    "mlp": "Morlet wavelet power in the delta, theta, alpha and beta bands into a three-layer tanh perceptron "
    "(Mamaghani 2012)",
    "lda": "the logarithm of each channel's power in six bands from 1 to 30 Hz, into a linear discriminant",
    "csp": "common spatial patterns in 8-13 and 13-30 Hz, into a linear discriminant",
}


class Bands(Paradigm):
    name = "bands"
    method_names: tuple[str, ...] = ("blend", "tangent", "spectral", "mlp", "lda", "csp")
    default_method = "blend"
    former_defaults = MappingProxyType({"0.1.0": "tangent"})
    classic_method = "mlp"
    descriptions = DESCRIPTIONS
    advice = (
        "Check that the electrodes touch the skin and lie over the areas that the task uses (C3 and C4 for imagined "
        "movement). Mental states differ little, and in some people not at all; practice and more trials help."
    )
    free_methods: tuple[str, ...] = method_names
    shortest_free_s = 5.0
    recent_s = 2.0
    patience_s = 20.0

    def decoder(self, setup: Setup) -> Decoder:
        from runner.paradigms.bands import blend, spectral, standard

        decoders: dict[str, Callable[[Setup, Sequence[int]], Decoder]] = {
            "blend": blend.BlendDecoder,
            "spectral": spectral.SpectralDecoder,
            "tangent": standard.TangentDecoder,
            "mlp": standard.MlpDecoder,
            "lda": standard.LdaDecoder,
            "csp": standard.CspDecoder,
        }
        return decoders[setup.method](setup, self.rows(setup))

    def rows(self, setup: Setup) -> Sequence[int]:
        """The channels that its decoders use."""
        return range(len(setup.channels))

    def rest_label(self, labels: Sequence[str]) -> str | None:
        return next((label for label in labels if label_key(label) == "rest"), None)

    def free_faults(self, settings: ScoreSettings, has_marks: bool) -> list[Fault]:
        if self.rest_label(settings.labels):
            return []
        cause = "Mental states can be free only with a calibrated `rest` class, or doing nothing would give commands."
        fix = "Calibrate a condition called `rest` too. With `calibration: saved`, list all classes in `score: labels`."
        return [(None, cause, fix)]

    def default_start_s(self, settings: ScoreSettings, trial_s: float) -> float:
        """The first moment holds the response to the cue, and not yet the state."""
        return 0.5 if trial_s >= 2.5 else 0.0

    def piece_s(self, settings: ScoreSettings) -> float | None:
        return 2.0

    def can_train(self, setup: Setup, labels: Sequence[str]) -> bool:
        """One trial of each class will do, as a long one is many pieces."""
        return set(labels) >= set(setup.labels)

    def spectra(
        self, channels: tuple[str, ...], settings: ScoreSettings, score: Score | None
    ) -> Iterable[SpectrumRequest]:
        """The two hands differ in which side changes, which a mean over both would hide."""
        motor = [channels[row] for name in ("C3", "C4") if (row := find_channel(name, channels)) is not None]
        if len(motor) < 2:
            return super().spectra(channels, settings, score)
        return [SpectrumRequest((name,), bands=(ALPHA_BAND,)) for name in motor]

    def libraries(self, settings: ScoreSettings, score: Score) -> Iterable[str]:
        return ["scikit-learn"] if score.method in ("blend", "tangent", "mlp") else []


PARADIGM = Bands()
