"""Where the package, the workflow and the bundled data are."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parent
WORKFLOW_ROOT = PACKAGE / "workflow" if (PACKAGE / "workflow").is_dir() else PACKAGE.parents[1]
"""The folder with the Snakefile and the bundled data: inside the package in a wheel, else the checkout."""
