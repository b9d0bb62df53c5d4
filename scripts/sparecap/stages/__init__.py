"""One thin entry point per Snakemake rule: read, call, write."""

import sys

from sparecap.stages.handover import hand_over
from sparecap.startup import start_quickly

# Python has this in place of the program's name while `python -m sparecap.stages.NAME` has yet to import the stage.
if sys.argv[:1] == ["-m"]:
    hand_over()
    start_quickly()
