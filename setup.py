"""Lets an editable install, as `uv run` makes, carry the JupyterLab extension like a wheel does."""

from setuptools import Distribution, setup


class WithDataFiles(Distribution):
    # setuptools asks for `has_data` before it copies data files into an editable wheel.
    has_data = Distribution.has_data_files


setup(distclass=WithDataFiles)
