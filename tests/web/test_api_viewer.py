"""/docs in Chromium. The fixtures fail the test if it asks any other host for anything."""

from playwright.sync_api import expect

from stagesvc.http.operations import OPERATIONS


def test_a_request_can_be_tried(site, signed_in):
    page, complaints = signed_in("/"), []
    page.on("console", lambda said: said.type == "error" and complaints.append(said.text))
    page.goto("/docs")
    expect(page.locator(".opblock[id*=Experiments-]").first).to_be_visible()
    assert page.locator(".opblock").count() > len(OPERATIONS)
    page.get_by_role("button", name="Authorize").click()
    page.get_by_label("auth-bearer-value").fill(site.tokens["read"])
    page.get_by_label("Apply credentials").click()
    page.get_by_role("button", name="Close", exact=True).click()
    page.locator("#operations-Planning-plan .opblock-summary-control").click()
    page.get_by_role("button", name="Try it out").click()
    page.get_by_role("button", name="Execute").click()
    expect(page.locator(".live-responses-table tbody")).to_contain_text('"n0": 15')
    assert complaints == []
