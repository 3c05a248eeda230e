# SPDX-License-Identifier: GPL-3.0-or-later
"""The page in Chromium, as the commands serve it."""

import re
import shutil
import subprocess
from contextlib import contextmanager

import pytest
from sample_logs import PASS_ID, add, frame, overpass, spot
from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.support.wait import WebDriverWait

from conftest import COMMAND

MARKUP = "<img src=x onerror=document.title='run'><script>document.title='run'</script>"
FETCHED = "return performance.getEntriesByType('resource').map(one => one.name)"
SPILL_PX = "return document.documentElement.scrollWidth - arguments[0]"


@pytest.fixture(scope="module")
def browser():
    if not shutil.which("chromedriver"):
        pytest.skip("needs chromium and chromium-driver")
    options = webdriver.ChromeOptions()
    for flag in "headless=new", "no-sandbox", "disable-gpu", "disable-dev-shm-usage":
        options.add_argument(f"--{flag}")
    options.add_argument("--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1")
    with webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options) as driver:
        yield driver


@contextmanager
def serving(browser, *arguments):
    with subprocess.Popen([COMMAND, *arguments], stderr=subprocess.PIPE, text=True) as process:
        try:
            yield re.search(r"http://127\.0\.0\.1:\d+", process.stderr.readline())[0]
            assert browser.get_log("browser") == []
        finally:
            browser.get("about:blank")
            process.terminate()
        assert (process.stderr.read(), process.wait()) == ("", 0)


def resize(browser, width_px):
    metrics = {"width": width_px, "height": 800, "deviceScaleFactor": 1, "mobile": width_px < 500}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)


def text_of(browser, selector):
    return browser.execute_script("return document.querySelector(arguments[0]).innerText", selector)


def test_the_demo_is_live_and_fits_a_desk_and_a_phone(browser):
    with serving(browser, "demo", "--web", "0") as url:
        resize(browser, 1280)
        browser.get(url)
        assert "simulated" in text_of(browser, "#state")
        left = text_of(browser, ".progress b")
        WebDriverWait(browser, 60).until(lambda _: text_of(browser, ".progress b") != left)
        browser.get(f"{url}/passes")
        assert "lost to DEMOSAT" in text_of(browser, "main")
        browser.find_element("css selector", "#past td a").click()
        past = browser.current_url.removeprefix(url)
        chart = browser.find_element("css selector", ".waterfall")
        webdriver.ActionChains(browser, duration=0).move_to_element(chart).perform()
        assert text_of(browser, ".tip").startswith("frame at")
        expected = {
            "/": ".waterfall image, .sky .satellite, .heard",
            past: ".waterfall .dots.frame, .sky .rotator, .dots.setting, .area.rotator",
            "/passes": ".bars.lost, .linked",
            "/telemetry": ".value .trend",
            "/frames": ".pair",
            "/wspr": ".world .paths",
        }
        for address, parts in expected.items():
            browser.get(url + address)
            for part in parts.split(", "):
                assert browser.find_elements("css selector", part), (address, part)
            assert all(name.startswith(url) for name in browser.execute_script(FETCHED))
            for width_px in 360, 1280:
                resize(browser, width_px)
                assert browser.execute_script(SPILL_PX, width_px) <= 0, (address, width_px)


def test_text_from_the_air_stays_text(browser, cli):
    named = {"satellite": MARKUP}
    values = {
        "telemetry": {MARKUP: MARKUP, f"{MARKUP}!": 1},
        "telemetry_units": {f"{MARKUP}!": MARKUP},
    }
    heard = frame(1, MARKUP.encode(), **named), frame(2, **values, **named), spot(call_sign=MARKUP)
    folder = add(cli.folder / "kept", *heard, overpass(heard=2, problems=[MARKUP], **named))
    cli("report", folder, "--html", "report.html")
    with serving(browser, "web", folder, "--listen", "0") as url:
        resize(browser, 360)
        pages = "/", "/passes", f"/passes/{PASS_ID}", "/telemetry", "/frames", "/wspr"
        for address in *(url + one for one in pages), (cli.folder / "report.html").as_uri():
            browser.get(address)
            assert MARKUP in browser.execute_script("return document.body.textContent")
            assert browser.find_elements("css selector", "main img, main script") == []
            assert browser.execute_script(SPILL_PX, 360) <= 0, address
        assert browser.execute_script(FETCHED) == []
