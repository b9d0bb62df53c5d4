"""Where the workflow and the bundled data are."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
WORKFLOW_ROOT = _PACKAGE / "workflow" if (_PACKAGE / "workflow").is_dir() else _PACKAGE.parents[1]
"""The folder with the Snakefile and the bundled data: inside the package in a wheel, else the checkout."""
