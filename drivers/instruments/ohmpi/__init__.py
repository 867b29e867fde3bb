"""The OhmPi, an open resistivity meter that takes its commands over MQTT."""
