"""Headless Chromium, for the tests of the report's page."""

import os
import shutil
from contextlib import contextmanager

import pytest
from selenium import webdriver
from selenium.webdriver.common.by import By
from selenium.webdriver.support.wait import WebDriverWait

FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --window-size=1400,1000"
)


@contextmanager
def chromium(profile):
    """A driver whose user data is in the folder ``profile``. Skips the test if there is no browser."""
    paths = {name: shutil.which(name) for name in ("chromium", "chromedriver")}
    if missing := [name for name, path in paths.items() if not path]:
        pytest.skip(f"not on PATH: {', '.join(missing)}")
    options = webdriver.ChromeOptions()
    options.binary_location = paths["chromium"]
    options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
    as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    for flag in (*FLAGS.split(), f"--user-data-dir={profile}", *as_root):
        options.add_argument(flag)
    with webdriver.Chrome(options, webdriver.ChromeService(paths["chromedriver"])) as driver:
        yield driver


def opened(driver, number=0):
    """The page's explorer of this number, once it shows its first plan."""
    explorer = driver.find_elements(By.CLASS_NAME, "explorer")[number]
    if not explorer.get_attribute("open"):
        explorer.find_element(By.TAG_NAME, "summary").click()
    loaded(explorer, 0)
    return explorer


def loaded(explorer, plan):
    """Wait until the explorer shows the plan of this number."""
    WebDriverWait(explorer, 20, 0.05).until(lambda _: explorer.get_attribute("data-loaded") == str(plan))
