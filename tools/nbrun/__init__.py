"""Executes the notebooks through Jupyter and GoNB, and checks what they show."""
