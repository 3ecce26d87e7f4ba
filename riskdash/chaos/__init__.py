"""Hermite chaos, Karhunen-Loeve expansions and variance shares."""
