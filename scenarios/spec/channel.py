"""The ``[channel]`` table: the physical layer and the radio."""

from collections.abc import Callable
from functools import partial
from typing import Annotated, Literal, Self

from pydantic import model_validator

from channel import pathloss
from scenarios.fields import Decibels, Number, Position, Probability, Size, Table, Time, measured, positive, shorthand
from scenarios.spec.plugin_fields import Loss
from simcore import InputError, units

_MODEL_KEYS = {
    "friis": ("frequency",),
    "log-distance": ("exponent", "reference_distance", "reference_loss_db"),
    "two-ray": ("frequency", "antenna_height"),
}
_MODELS: dict[str, Callable[..., float]] = {
    "friis": pathloss.friis,
    "log-distance": pathloss.log_distance,
    "two-ray": pathloss.two_ray,
}


class Propagation(Table):
    """How the signal weakens on its way. The defaults are ns-3's, with antennas 1.5 m above the ground."""

    model: Literal["friis", "log-distance", "two-ray"] = "log-distance"
    frequency: Annotated[float, positive(units.FREQUENCY)] = 5.15e9
    exponent: Number = 3.0
    reference_distance: Annotated[float, positive(units.DISTANCE)] = 1.0
    reference_loss_db: Decibels = 46.6777
    antenna_height: Annotated[float, positive(units.DISTANCE)] = 1.5
    shadowing_db: Number = 0.0
    fading: Literal["none", "rayleigh"] = "none"
    coherence_time: Annotated[float, positive(units.TIME)] = 0.01
    delay: Time = 0.0

    @model_validator(mode="after")
    def _refuse_idle_keys(self) -> Self:
        for model, keys in _MODEL_KEYS.items():
            for key in keys:
                if key in self.model_fields_set and key not in _MODEL_KEYS[self.model]:
                    raise InputError(f"{key}: has no effect on the {self.model} model; it belongs to {model}")
        return self

    def path_loss(self) -> Callable[..., float]:
        """The loss in dB as a function of the distance in metres. Two-ray also takes the nodes' ``heights``."""
        return partial(_MODELS[self.model], **{key: getattr(self, key) for key in _MODEL_KEYS[self.model]})


class RateStep(Table):
    rate: Annotated[float, positive(units.RATE)]
    snr_db: Decibels


class Channel(Table):
    """What all links share."""

    phy: Literal["ideal", "802.11a"] = "ideal"
    header: Size = 0.0
    gap: Time = 0.0
    loss: Loss | None = None
    propagation: Annotated[Propagation, shorthand("model")] | None = None
    source_position: Position = (0.0, 0.0, 0.0)
    tx_power_dbm: Annotated[float, measured(units.POWER)] = 16.0206
    noise_figure_db: Decibels = 7.0
    bandwidth: Annotated[float, positive(units.FREQUENCY)] = 20e6
    rate_table: tuple[RateStep, ...] | None = None
    min_success: Probability = 0.9
    access: Literal["none", "dcf"] = "none"
    sensitivity_dbm: Annotated[float, measured(units.POWER)] | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.phy == "802.11a" and self.header:
            raise InputError("header: under 802.11a, packet_size is the whole frame; count the header into it")
        if self.phy == "802.11a" and self.rate_table is not None:
            raise InputError("rate_table: 802.11a has its own rates; min_success tunes their choice")
        if self.access == "dcf" and self.phy != "802.11a":
            raise InputError('access: "dcf" is the timing of 802.11a; set phy = "802.11a" too')
        if self.rate_table == ():
            raise InputError("rate_table: is empty")
        if not 0 < self.min_success < 1:
            raise InputError("min_success: must lie between 0 and 1")
        return self
