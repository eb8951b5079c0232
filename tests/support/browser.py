"""Headless Chromium on the daemon's page."""
import os
import shutil

from selenium import webdriver
from selenium.webdriver.chrome.service import Service

from support.program import wait_until

PHONE, DESKTOP = (390, 844), (1440, 1000)


def start_chromium():
    options = webdriver.ChromeOptions()
    # No name resolves, so the browser can reach nothing but loopback.
    for flag in ("--headless=new", "--disable-gpu", "--disable-dev-shm-usage", "--no-proxy-server",
                 "--disable-background-networking", "--disable-component-update",
                 "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
                 *["--no-sandbox"][:os.getuid() == 0]):
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
    return webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options)


class Page:
    """In a window of its own."""

    def __init__(self, browser, port, size):
        self.browser, self.size = browser, size
        browser.switch_to.new_window("window")
        self.window = browser.current_window_handle
        browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", {
            "width": size[0], "height": size[1], "mobile": size == PHONE,
            "deviceScaleFactor": 2 if size == PHONE else 1})
        browser.get(f"http://127.0.0.1:{port}/")
        wait_until(lambda: self.all("#presets button"))

    def all(self, selector):
        self.browser.switch_to.window(self.window)
        return self.browser.find_elements("css selector", selector)

    def find(self, selector):
        return wait_until(lambda: self.all(selector))[0]

    def text(self, selector):
        return self.find(selector).get_attribute("textContent")

    def show(self, tab):
        if self.size == PHONE:
            self.find(f"nav [data-tab={tab}]").click()

    def drag(self, selector, right_px, down_px):
        """With a finger on the phone, and a mouse on the desktop."""
        box = self.browser.execute_script("return arguments[0].getBoundingClientRect()",
                                          self.find(selector))
        for kind, share in [(0, 0), (1, 0.3), (1, 0.7), (1, 1), (2, 1)]:
            at = {"x": box["x"] + box["width"] / 2 + share * right_px,
                  "y": box["y"] + box["height"] / 2 + share * down_px}
            if self.size == PHONE:
                self.browser.execute_cdp_cmd("Input.dispatchTouchEvent", {
                    "type": ["touchStart", "touchMove", "touchEnd"][kind],
                    "touchPoints": [at][:kind < 2]})
            else:
                self.browser.execute_cdp_cmd("Input.dispatchMouseEvent", {
                    "type": ["mousePressed", "mouseMoved", "mouseReleased"][kind],
                    "button": "left", "clickCount": 1, **at})
