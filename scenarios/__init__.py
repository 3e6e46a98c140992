"""Describing, loading and running scenarios, and studies over many of them."""

from scenarios.plugin_check import check_scheduler
from scenarios.scenario import Scenario, load
from scenarios.simulation import Simulation
from scenarios.spec.channel import Channel, Propagation
from scenarios.spec.destination import Destination, Want
from scenarios.spec.random_family import RandomFamily
from scenarios.spec.stream import Stream
from scenarios.studies.study import Study, load_study

__all__ = [
    "Channel",
    "Destination",
    "Propagation",
    "RandomFamily",
    "Scenario",
    "Simulation",
    "Stream",
    "Study",
    "Want",
    "check_scheduler",
    "load",
    "load_study",
]
