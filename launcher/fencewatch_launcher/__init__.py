"""The launcher. docs/launcher.md is its manual, and main.py the place to start."""
