"""Warnings about inputs that are valid but can hardly be meant, and about records that miss their target."""
