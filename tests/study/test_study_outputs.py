"""Which of a job's outputs are the user's, and which profile a name means."""

from pathlib import Path

import pytest

from sparecap import InputError
from sparecap.locations import WORKFLOW_ROOT
from sparecap.stages.records import ATTACHMENTS, seal
from sparecap.study.launch import with_profile_paths
from sparecap.study.results import check_outputs


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("close", [seal, ATTACHMENTS.adopt])
def test_only_listed_files_are_ours(close):
    (folder := Path("out/inner")).mkdir(parents=True)
    (folder / "ours.csv").touch()
    close(folder)
    check_outputs(["out"], ran_before=False)
    (folder / "mine.csv").touch()
    with pytest.raises(InputError, match=r"out/inner/mine\.csv: "):
        check_outputs(["out"], ran_before=True)


def test_without_a_list_the_job_must_have_run_and_a_page_must_be_ours():
    Path("tables").mkdir()
    Path("tables/plans.csv").touch()
    Path("report.html").write_text("mine")
    check_outputs(["tables", "missing"], ran_before=True)
    for output, ran_before in (("tables", False), ("report.html", True)):
        with pytest.raises(InputError, match=output):
            check_outputs([output], ran_before)


def test_a_profiles_name_means_the_bundled_one_and_a_path_the_users():
    slurm = WORKFLOW_ROOT / "profiles/slurm"
    Path("slurm").mkdir()
    assert with_profile_paths(["slurm"]) == ["--workflow-profile", str(slurm.with_name("default")), "slurm"]
    assert with_profile_paths(["--workflow-profile", "slurm"])[-1] == str(slurm)
    assert with_profile_paths(["--workflow-prof=slurm"])[-1] == f"--workflow-prof={slurm}"
    assert with_profile_paths(["--workflow-profile", "./slurm"])[-1] == "./slurm"
    Path("profiles/default").mkdir(parents=True)
    Path("profiles/default/config.yaml").touch()
    assert with_profile_paths([])[-1] == "profiles/default"
