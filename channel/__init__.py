"""The medium and its links: rate and range, airtime, loss, motion and measured traces."""

from channel.links import Link
from channel.loss import GilbertElliott, IndependentLoss, LossModel, RecordedLoss

__all__ = ["GilbertElliott", "IndependentLoss", "Link", "LossModel", "RecordedLoss"]
