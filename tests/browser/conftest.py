"""A real Chromium, the system's own, pointed at a live server."""

import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser.driving import Person
from tests.installed import require

NAMES = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable")
MAC_CHROME = "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome"
PATIENCE_MS = 20_000


@pytest.fixture(scope="module")
def chromium():
    executable = next(filter(None, map(shutil.which, (*NAMES, MAC_CHROME))), None)
    require(executable, "Chromium or Chrome on the PATH")
    with pytest.MonkeyPatch.context() as patch, sync_playwright() as playwright:
        # Playwright keeps an event loop on this thread, which Django takes for async code.
        patch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")
        expect.set_options(timeout=PATIENCE_MS)
        browser = playwright.chromium.launch(executable_path=executable, args=["--no-proxy-server"])
        yield browser
        browser.close()


@pytest.fixture
def browse(chromium, live_server, world):
    """Signs a new member of a party in from the sign-in page, in a browser of its own."""
    people = []

    def sign_in(party, **options):
        context = chromium.new_context(base_url=live_server.url, **{"locale": "en-GB"} | options)
        context.set_default_timeout(PATIENCE_MS)
        people.append(Person(context.new_page()))
        if party:
            people[-1].sign_in(party)
        return people[-1]

    yield sign_in
    for person in people:
        person.page.context.close()
    assert [problem for person in people for problem in person.problems] == []
