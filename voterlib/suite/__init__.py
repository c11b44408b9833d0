"""Executing the notebooks into a folder of notebooks, figures and HTML pages."""
