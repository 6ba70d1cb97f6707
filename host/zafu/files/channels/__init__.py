"""Telling what each channel is: by its label, by its unit and by its look."""
