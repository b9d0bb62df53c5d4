"""Start a run's local jobs as forks of one process. Most jobs take less time than importing their libraries."""
