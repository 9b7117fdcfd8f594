import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

PATIENCE_MS = 120_000


@pytest.fixture(scope="module")
def browser():
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser"))), None)
    if path is None:
        (pytest.fail if os.environ.get("CI", "").lower() == "true" else pytest.skip)("chromium is not on PATH")
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture(scope="module")
def window(browser, live_url):
    """A tab opens far faster than a window, and the page keeps nothing beyond its tab."""
    window = browser.new_context(base_url=live_url, viewport={"width": 1380, "height": 900})
    window.new_page()  # or the window would close with each test's tab
    return window


@pytest.fixture
def page(window, live_url):
    """Fails its test on a console error, an alert or an outside request. List statuses to expect in `refusals`."""
    faults = []
    page = window.new_page()
    page.set_default_timeout(PATIENCE_MS)
    page.refusals, page.origins = [], [live_url]

    def logged(message):
        # The browser itself logs every reply that is not a success.
        if message.type == "error" and not any(f"status of {status}" in message.text for status in page.refusals):
            faults.append(message.text)

    def requested(request):
        if not request.url.removeprefix("blob:").startswith(tuple(f"{origin}/" for origin in page.origins)):
            faults.append(request.url)

    page.on("console", logged)
    page.on("request", requested)
    page.on("pageerror", faults.append)
    page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    yield page
    page.close()
    assert faults == []
