"""Packet error rates, through the packet link's own transmitter and receiver."""
