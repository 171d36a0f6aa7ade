"""Headless Chromium. Without one, the tests of the page are skipped unless CI demands it."""

import os
import shutil
from contextlib import ExitStack, contextmanager

import pytest
from playwright.sync_api import sync_playwright

BROWSER = next(
    filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None
)
DESK = {"viewport": {"width": 1300, "height": 900}}
PHONE = {"viewport": {"width": 390, "height": 800}, "has_touch": True}


@pytest.fixture(scope="module")
def browser():
    if BROWSER is None and "MCTSP_NEEDS_BROWSER" not in os.environ:
        yield None
        return
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=BROWSER)


@pytest.fixture(scope="module")
def opened(browser, tmp_path_factory):
    """Keeps some HTML open. Any error, dialog or request for another file fails the test."""

    @contextmanager
    def page_with(html, on_phone=False):
        if browser is None:
            pytest.skip("the page needs Chromium")
        file = tmp_path_factory.mktemp("page") / "front.html"
        file.write_text(html, "utf-8")
        page = browser.new_page(**(PHONE if on_phone else DESK))
        trouble = []
        page.on("console", lambda message: message.type == "error" and trouble.append(message.text))
        page.on("pageerror", lambda error: trouble.append(error.stack))
        page.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda sent: sent.url == file.as_uri() or trouble.append(sent.url))
        page.goto(file.as_uri())
        assert not trouble
        page.frames[-1].wait_for_selector("body[data-ready]")
        yield page
        page.close()
        assert not trouble

    return page_with


@pytest.fixture
def show(opened):
    """Opens some HTML for one test."""
    with ExitStack() as stack:
        yield lambda html, **options: stack.enter_context(opened(html, **options))
