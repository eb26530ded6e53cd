"""The page in headless Chromium. With VIEWER_SCREENSHOTS set to a folder, the tests leave pictures there."""

import os
import re
import shutil
import subprocess
import sys

import hindsight
import numpy as np
import psutil
import pytest
from gantry import HERE, LEFT, RIGHT, gap, post, robot
from hindsight.viewer import Viewer
from playwright.sync_api import expect, sync_playwright

MARKUP = "<img src=x onerror=\"document.title='ran'\">{1+1}/**post**"
WIDTH, HEIGHT = 1300, 1040
# The 3D view is drawn in software, so it gets few pixels unless someone will look at them.
SCALE = 1 if "VIEWER_SCREENSHOTS" in os.environ else 0.3
expect.set_options(timeout=90_000)


@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium") or shutil.which("google-chrome")
    assert program, "install Chromium"
    flags = [
        "--enable-unsafe-swiftshader",
        "--no-proxy-server",
        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    ]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=flags)


@pytest.fixture
def page(browser):
    page = browser.new_page(viewport={"width": WIDTH, "height": HEIGHT}, device_scale_factor=SCALE)
    page.set_default_timeout(90_000)
    yield page
    page.close()


def picture(page, name):
    if folder := os.environ.get("VIEWER_SCREENSHOTS"):
        page.add_style_tag(content="[role=alert] {display: none}")
        page.wait_for_timeout(1500)
        page.screenshot(path=f"{folder}/{name}.png")


def choose(page, label, option):
    page.get_by_label(label, exact=True).first.click()
    page.get_by_role("option", name=option, exact=True).click()


def test_the_demo_plans_and_remembers(page):
    with subprocess.Popen(
        [sys.executable, "-m", "hindsight.viewer", "--port", "0"], stdout=subprocess.PIPE, text=True
    ) as server:
        try:
            url = next(found for line in server.stdout if (found := re.match(r"Open (\S+)", line)))[1]
            listening = [each for each in psutil.Process(server.pid).net_connections() if each.status == "LISTEN"]
            assert {each.laddr.ip for each in listening} == {"127.0.0.1"}
            page.goto(url)
            expect(page.get_by_text("Solved: a motion")).to_be_visible()
            page.get_by_label("Play").uncheck()
            for quantity in ("velocity", "acceleration", "jerk"):
                expect(page.get_by_text(f"{quantity} / limit")).to_be_attached()
            page.get_by_role("textbox").fill("45")
            picture(page, "demo")
            page.get_by_role("button", name="Plan again").click()
            expect(page.get_by_text("from the memory")).to_be_visible()
            choose(page, "Planner", "rrt_connect")
            choose(page, "Goal", "in_crate")
            expect(page.get_by_text("by rrt_connect")).to_be_visible()
            page.get_by_label("Show its states").check()
            expect(page.get_by_text(re.compile(r"[1-9]\d* free states"))).to_be_visible()
            picture(page, "memory")
        finally:
            server.kill()


def pixel(viewer, page, point):
    """Where a point of the world is on the page."""
    camera = next(iter(viewer._server.get_clients().values())).camera
    w, x, y, z = camera.wxyz
    seen = (hindsight.Pose(camera.position, (x, y, z, w)).inverse() @ hindsight.Pose(point)).position
    box = page.locator("canvas[data-engine]").bounding_box()
    offset = np.array(seen[:2]) / seen[2] / np.tan(camera.fov / 2) * box["height"] / 2
    return (offset + (box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)).tolist()


def drag(viewer, page, handle, offset):
    """By the arrow that points along `offset`."""
    grip = np.array(handle.position) + 0.9 * handle.scale * np.abs(np.sign(offset))
    page.mouse.move(*pixel(viewer, page, grip), steps=2)
    page.wait_for_timeout(500)
    page.mouse.down()
    page.mouse.move(*pixel(viewer, page, grip + offset), steps=3)
    page.mouse.up()


def test_dragging_replans_and_names_stay_text(page):
    scene = hindsight.Scene()
    scene.add_box(MARKUP, size=(0.4, 0.4, 0.4))
    with Viewer(hindsight.Planner(robot()), scene, hindsight.Request(LEFT, RIGHT, time_limit=60), port=0) as viewer:
        page.goto(viewer.url)
        expect(page.get_by_text("Solved: a motion")).to_be_visible()
        page.get_by_role("slider").press("Home")
        expect(page.get_by_label("Play")).not_to_be_checked()
        picture(page, "gantry")

        drag(viewer, page, viewer._goal_handle, (-0.75, 0, 0))
        expect(page.get_by_text(f"touches '{MARKUP}'")).to_be_visible()
        picture(page, "contact")
        assert page.title() != "ran" and page.locator("img[src=x]").count() == 0

        choose(page, "Obstacle to drag", MARKUP)
        page.wait_for_timeout(500)
        drag(viewer, page, viewer._obstacle_handle, (0, 0, 0.6))
        expect(page.get_by_text("Solved: a motion")).to_be_visible()
        picture(page, "moved")
        assert viewer._scene.objects[MARKUP].pose.position[2] > 0.3


def test_with_no_request_it_starts_where_the_robot_is_free():
    with Viewer(hindsight.Planner(hindsight.Robot(HERE / "arm.urdf")), post(), port=0) as viewer:
        assert gap(np.array([viewer._start[name] for name in "xyz"])) > 0
