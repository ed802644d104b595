"""Missions, block programmes and spectra: histories that are made of parts with counts."""
