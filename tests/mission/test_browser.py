# SPDX-License-Identifier: GPL-3.0-or-later
"""The page in Chromium, as the commands serve it."""

import os
import re
import shutil
import signal
import subprocess
import time
from contextlib import contextmanager
from pathlib import Path

import pytest
from sample_logs import PASS_ID, add, frame, overpass, post_status, spot
from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.support.wait import WebDriverWait
from station_rig import logged, write_config

from conftest import COMMAND
from simulated_sky import Sky, burst, write_bursts

MARKUP = "<img src=x onerror=document.title='run'><script>document.title='run'</script>"
FETCHED = "return performance.getEntriesByType('resource').map(one => one.name)"
SPILL_PX = "return document.documentElement.scrollWidth - arguments[0]"


@pytest.fixture(scope="module")
def browser():
    if not shutil.which("chromedriver"):
        pytest.skip("needs chromium and chromium-driver")
    options = webdriver.ChromeOptions()
    for flag in "headless=new", "no-sandbox", "lang=en-US", "disable-gpu", "disable-dev-shm-usage":
        options.add_argument(f"--{flag}")
    options.add_argument("--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1")
    with webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options) as driver:
        yield driver


@contextmanager
def serving(browser, *arguments):
    with subprocess.Popen([COMMAND, *arguments], stderr=subprocess.PIPE, text=True) as process:
        try:
            yield re.search(r"http://127\.0\.0\.1:\d+", process.stderr.readline())[0]
            # A page that was left while it loaded, or whose server was killed, is no fault of ours.
            assert [
                one for one in browser.get_log("browser") if "net::ERR_" not in one["message"]
            ] == []
        finally:
            browser.get("about:blank")
            process.terminate()
        assert (process.stderr.read(), process.wait()) == ("", 0)


def resize(browser, width_px):
    metrics = {"width": width_px, "height": 800, "deviceScaleFactor": 1, "mobile": width_px < 500}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)


def text_of(browser, selector):
    return browser.execute_script("return document.querySelector(arguments[0]).innerText", selector)


def await_text(browser, selector, words, is_there=True):
    script = "return document.querySelector(arguments[0])?.innerText ?? ''"
    WebDriverWait(browser, 60, 0.1).until(
        lambda _: (words in browser.execute_script(script, selector)) == is_there,
        f"{selector} {'never said' if is_there else 'still says'} {words!r}",
    )


def count_of(browser, selector):
    script = (
        "return [...document.querySelectorAll(arguments[0])].filter(one => one.offsetParent).length"
    )
    return browser.execute_script(script, selector)


@pytest.fixture
def station(standin, tmp_path):
    """Starts a station in a pass. It hears a frame every 0.3 s, unless `unplugged` exists."""
    play = write_bursts(tmp_path / "air.cf32", [(0.2, burst("still here"))])
    radio = standin(play=play, repeat=1, unplugged=tmp_path / "unplugged")
    sky, started = Sky(tmp_path, time.time() + 60), []
    config = write_config(tmp_path, sky, radio, {"record": True}, storage={"keep": "all"})
    (tmp_path / "kept/heard").mkdir(parents=True)

    def start(*options):
        command = [COMMAND, "station", "--config", config, *options]
        started.append(
            subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)
        )
        return started[-1]

    yield start
    for process in started:
        process.kill()
        assert "Traceback" not in process.communicate()[1]


def test_the_page_follows_a_radio_that_hangs_is_lost_and_returns(browser, station, tmp_path):
    process = station()
    with serving(browser, "web", tmp_path / "kept", "--listen", "0") as url:
        browser.get(url)
        await_text(browser, "#latest", "still here")
        await_text(browser, "#state", "Receiving")
        receiver = int(Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text())
        os.kill(receiver, signal.SIGSTOP)
        try:
            await_text(browser, ".hero .notice.bad", "no samples for")
            assert ("Radio lost" in text_of(browser, "#state"), count_of(browser, ".live")) == (
                True,
                0,
            )
        finally:
            (tmp_path / "unplugged").touch()
            os.kill(receiver, signal.SIGCONT)
        await_text(browser, ".hero .notice.bad", "no radio answers")
        assert "Radio lost" in text_of(browser, "#state")
        (tmp_path / "unplugged").unlink()
        await_text(browser, "#state", "Receiving")
        await_text(browser, ".hero", "Earlier in this pass: ")
        assert count_of(browser, ".bad") == 0


def test_the_page_follows_a_kill_and_two_restarts(browser, station, tmp_path):
    def kill(process):
        process.kill()
        process.wait()

    first = station()
    with serving(browser, "web", tmp_path / "kept", "--listen", "0") as url:
        browser.get(url)
        await_text(browser, "#latest", "still here")
        kill(first)
        await_text(browser, "#doing", "The station ended without warning")
        assert ("Not running" in text_of(browser, "#state"), count_of(browser, "progress")) == (
            True,
            0,
        )

        browser.get(f"{url}/passes")
        assert "cut off" in browser.execute_script("return document.body.textContent")
        second = station()
        await_text(browser, "#state", "Receiving")
        await_text(browser, "#past", "under way")
        second.terminate()
        await_text(browser, "#past", "under way", is_there=False)

        browser.get(browser.find_element("css selector", "#past td a").get_attribute("href"))
        second.wait()
        third = station()
        await_text(browser, "#state", "Receiving")
        await_text(browser, ".hero", "under way")
        await_text(browser, ".buttons", "Recording 3")
        kill(third)
        await_text(browser, ".hero", "under way", is_there=False)
        assert "cut off" in text_of(browser, ".hero")
        heard = {one["time"] for one in logged(tmp_path / "kept")}
        counts = re.findall(r"(?:Frames|Unnamed)\s+(\d+)", text_of(browser, ".hero"))
        assert sum(map(int, counts)) == len(heard)
        browser.get(f"{url}/passes")
        assert count_of(browser, "#past tbody tr") == 1


def test_a_page_that_dies_with_its_station_shows_nothing_as_live(browser, station):
    process = station("--web", "0")
    browser.get(url := re.search(r"http://127\.0\.0\.1:\d+", process.stderr.readline())[0])
    await_text(browser, "#state", "Receiving")
    assert count_of(browser, "progress") == 1
    process.kill()
    await_text(browser, "#lost", "This is how things stood on")
    assert (text_of(browser, "#state"), count_of(browser, "progress")) == ("No connection", 0)
    station("--web", url.removeprefix("http://"))
    await_text(browser, "#state", "Receiving")
    assert (count_of(browser, "#lost"), count_of(browser, "progress")) == (0, 1)
    browser.get("about:blank")


@pytest.mark.parametrize(
    "use",
    [
        "document.querySelector('#latest details').open = true",
        "getSelection().selectAllChildren(document.querySelector('#latest code'))",
    ],
)
def test_only_the_card_in_use_is_paused_and_it_says_so(browser, tmp_path, use):
    with serving(browser, "web", add(tmp_path, frame(1)), "--listen", "0") as url:
        browser.get(url)
        browser.execute_script(use)
        post_status(
            add(tmp_path, frame(2, b"news")), 3, overpass(), age_s=-12, radio={"level_dbfs": -40}
        )
        await_text(browser, "#station", "dBFS")
        assert browser.find_element("id", "paused").is_displayed()
        assert "news" not in text_of(browser, "#latest.held")
        browser.find_element("css selector", "#paused button").click()
        await_text(browser, "#latest", "news")
        assert not browser.find_element("id", "paused").is_displayed()


def test_a_date_can_be_typed_and_a_dot_on_the_map_tapped(browser, tmp_path):
    add(tmp_path, frame(1, b"wanted"), frame(40 * 86_400), spot())
    with serving(browser, "web", tmp_path, "--listen", "0") as url:
        resize(browser, 1280)
        browser.get(f"{url}/frames")
        field = browser.find_element("name", "day")
        for key in "03012026":  # as the browser's language has it
            field.send_keys(key)
        browser.find_element("css selector", ".filter button").click()
        await_text(browser, "#frames", "wanted")
        assert "1 Mar 2026, UTC" in text_of(browser, "#frames")
        browser.get(f"{url}/wspr")
        webdriver.ActionChains(browser, duration=0).click(
            browser.find_element("css selector", ".world")
        ).perform()
        assert text_of(browser, ".tip") == "K1ABC · FN42"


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
                assert "UTC" in text_of(browser, "#state")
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
