import gc

from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")

SLOWEST = ("test_cluster.py", "test_workflow.py", "test_optimality.py", "test_installed.py")


def pytest_collection_modifyitems(items):
    """Start the slowest files first, so that none is left to run alone at the end."""
    items.sort(key=lambda item: item.path.name not in SLOWEST)


def pytest_collection_finish():
    """The garbage collector need not look through the libraries again."""
    gc.freeze()
