"""``sparecap init``."""

import argparse
import shlex
from pathlib import Path

HELP = "start a study folder, with a commented config and an example network"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument("folder", type=Path, metavar="DIR")


def run(arguments: argparse.Namespace) -> int:
    """Write the study, and say how to run it."""
    from sparecap.study.example import start_study

    start_study(arguments.folder)
    print(f"Edit {arguments.folder / 'config.yaml'}, then: cd {shlex.quote(str(arguments.folder))} && sparecap run")
    return 0
