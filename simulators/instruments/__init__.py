"""Instruments that speak the real protocols, and the wires that they speak on."""
