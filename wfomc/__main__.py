"""`python -m wfomc`."""

from wfomc.cli import run_and_exit

run_and_exit()
