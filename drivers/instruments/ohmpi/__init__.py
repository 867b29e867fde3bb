"""The OhmPi, an open resistivity meter that takes its commands over MQTT."""

from drivers.instruments.ohmpi._broker import Broker
from drivers.instruments.ohmpi._codec import Version
from drivers.instruments.ohmpi._meter import OhmPiMeter

__all__ = ["Broker", "OhmPiMeter", "Version"]
