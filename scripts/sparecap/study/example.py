"""Start a study folder."""

from pathlib import Path

from sparecap.files import atomic
from sparecap.locations import WORKFLOW_ROOT
from sparecap.outputs.folder import FolderOutput

_EXAMPLE = WORKFLOW_ROOT / "config" / "example"
_STUDY = FolderOutput("study", "config.yaml")


def start_study(folder: Path) -> None:
    """Put a commented config and an example network in ``folder``. Nothing there is overwritten."""
    with _STUDY.writing(folder) as draft:
        for source in filter(Path.is_file, _EXAMPLE.rglob("*")):
            with atomic(draft / source.relative_to(_EXAMPLE)) as scratch:
                scratch.write_bytes(source.read_bytes())
    _STUDY.list_file(folder).unlink()  # From here on the files are the user's.
