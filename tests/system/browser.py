"""Headless Chromium, for the tests and the benchmark of the report."""

import json
from pathlib import Path

from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By
from servers import wait_until

DESKTOP, PHONE = (1280, 900), (390, 844)

# No name resolves but loopback's, so neither the page nor Chromium itself can call out.
FLAGS = (
    "--headless=new",
    "--no-sandbox",
    "--disable-gpu",
    "--disable-dev-shm-usage",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-extensions",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--hide-scrollbars",
)


class Browser:
    def __init__(self):
        options = webdriver.ChromeOptions()
        for flag in FLAGS:
            options.add_argument(flag)
        options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
        self.driver = webdriver.Chrome(service=Service("/usr/bin/chromedriver"), options=options)

    def open(self, page, size=DESKTOP, *, dark=False, zoom=1, fragment=""):
        """Waits until all is drawn, and gives the seconds that this took."""
        self.driver.get("about:blank")
        self.errors(), self.requests()
        metrics = {"width": size[0], "height": size[1], "deviceScaleFactor": zoom}
        self.tell("Emulation.setDeviceMetricsOverride", **metrics, mobile=size == PHONE)
        scheme = {"name": "prefers-color-scheme", "value": "dark" if dark else "light"}
        self.tell("Emulation.setEmulatedMedia", features=[scheme])
        self.size = size
        self.address = page if str(page).startswith("http") else Path(page).absolute().as_uri()
        self.driver.get(self.address + fragment)
        return wait_until(self.drawn_ms, "the page to be drawn") / 1000

    def drawn_ms(self):
        drawn = self.run("return performance.getEntriesByName('drawn')[0]?.startTime")
        assert drawn or not (errors := self.errors()), errors
        return drawn

    def tell(self, command, **parameters):
        return self.driver.execute_cdp_cmd(command, parameters)

    def run(self, script, *arguments):
        return self.driver.execute_script(script, *arguments)

    def find(self, selector):
        return self.driver.find_element(By.CSS_SELECTOR, selector)

    def texts(self, selector):
        script = "return [...document.querySelectorAll(arguments[0])].map(e => e.textContent)"
        return [text.replace("\xa0", " ") for text in self.run(script, selector)]

    def text(self, selector):
        return self.texts(selector)[0]

    def errors(self):
        """What the console has shown since the last call."""
        return [entry["message"] for entry in self.driver.get_log("browser")]

    def requests(self):
        """The addresses asked for since the last call."""
        events = (json.loads(e["message"])["message"] for e in self.driver.get_log("performance"))
        return [
            event["params"]["request"]["url"]
            for event in events
            if event["method"] == "Network.requestWillBeSent"
        ]

    def close(self):
        self.driver.quit()
