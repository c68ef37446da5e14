"""A simulated bench on 127.0.0.1, and a headless Chromium that looks at its page."""

import json
import os
import re
import shutil
import subprocess
import time
import unittest
import urllib.request
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Callable

from selenium.webdriver.chrome.options import Options
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.chrome.webdriver import WebDriver
from selenium.webdriver.common.by import By
from selenium.webdriver.remote.webelement import WebElement

ROOT = Path(__file__).resolve().parents[2]
PATIENCE_SECONDS = 60
CHROMIUM_FLAGS = [
    "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync",
    "--disable-background-networking", "--disable-component-update", "--disable-dev-shm-usage",
    "--no-proxy-server", "--window-size=1366,900",
]


def wait_for(condition: Callable[[], Any], what: str) -> Any:
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise AssertionError(f"waited in vain for {what}")
        time.sleep(0.05)
    return result


def on_path(program: str) -> str:
    path = shutil.which(program)
    if path is None:
        raise RuntimeError(f"{program} is not on PATH; tools/bootstrap browser-test installs it")
    return path


def open_browser(downloads: Path) -> WebDriver:
    options = Options()
    options.binary_location = on_path("chromium")
    # Chromium's sandbox does not start as root.
    for flag in CHROMIUM_FLAGS + (["--no-sandbox"] if os.geteuid() == 0 else []):
        options.add_argument(flag)
    options.add_experimental_option("prefs", {"download.default_directory": str(downloads)})
    options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
    return WebDriver(service=Service(on_path("chromedriver")), options=options)


class Server:
    def __init__(self, log: Path, *arguments: str, port: int = 0) -> None:
        with log.open("w") as output:
            self.process = subprocess.Popen(
                [str(ROOT / "build/pbdp"), *arguments, "--http", f"127.0.0.1:{port}",
                 "--format", "none"],
                stdin=subprocess.DEVNULL, stdout=output, stderr=output)

        def address() -> Any:
            if self.process.poll() is not None:
                raise AssertionError(f"pbdp ended: {log.read_text()}")
            return re.search(r"(http://[\d.:]+)/(?:\?token=(\w+)\n| )", log.read_text())

        self.url, self.origin, self.token = wait_for(address, "the page's address").group(0, 1, 2)

    def fetch(self, path: str, body: Any = None) -> bytes:
        request = urllib.request.Request(
            f"{self.origin}/api/v1{path}", json.dumps(body).encode() if body else None,
            {"Authorization": f"Bearer {self.token}"}, method="PUT" if body else "GET")
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with opener.open(request, timeout=PATIENCE_SECONDS) as response:
            return bytes(response.read())

    def value(self, path: str) -> Any:
        return json.loads(self.fetch(path))["value"]

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()


class PageTest(unittest.TestCase):
    browser: WebDriver
    folder: Path

    @classmethod
    def setUpClass(cls) -> None:
        cls.folder = Path(cls.enterClassContext(TemporaryDirectory()))
        cls.browser = open_browser(cls.folder)
        cls.addClassCleanup(cls.browser.quit)

    def tearDown(self) -> None:
        """Fails on an exception or a breach of the Content-Security-Policy."""
        browser: Any = self.browser
        log = browser.get_log("browser")
        self.assertEqual([entry for entry in log if entry["source"] != "network"], [])

    def start(self, *arguments: str) -> Server:
        server = Server(self.folder / "log", *arguments)
        self.addCleanup(server.kill)
        self.browser.get(server.url.strip())
        self.wait_for_text("#link", "Live")
        return server

    def find(self, selector: str) -> WebElement:
        found: list[WebElement] = wait_for(
            lambda: self.browser.find_elements(By.CSS_SELECTOR, selector), selector)
        return found[0]

    def click(self, selector: str) -> None:
        """Centres it first, since the page's header covers the top of the window."""
        node = self.find(selector)
        self.script("arguments[0].scrollIntoView({block: 'center'})", node)
        node.click()

    def script(self, source: str, *arguments: Any) -> Any:
        browser: Any = self.browser
        return browser.execute_script(source, *arguments)

    def text(self, selector: str) -> str:
        return str(self.script("return arguments[0].textContent", self.find(selector)))

    def wait_for_text(self, selector: str, part: str) -> None:
        wait_for(lambda: part in self.text(selector), f"{part!r} in {selector}")

    def number(self, signal: str) -> float:
        selector = f'[data-signal="{signal}"] .value'
        return float(wait_for(lambda: self.text(selector).strip("—"), f"a value of {signal}"))
