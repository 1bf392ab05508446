"""The entry page's script in Chromium: each value is logged once and in order, or shown as not."""

import pytest
from playwright.sync_api import expect

from stagesvc.reports.templating import address
from tests.servers import running_server
from tests.solvents import STAGE_ONE, rows


@pytest.fixture
def page(signed_in, study):
    page = signed_in(address(study, "enter"))
    expect(field(page)).to_be_focused()
    return page


def field(page):
    return page.locator("#value")


def on_next_value(page, act):
    """The network does this with the next value that is sent."""
    page.route("**/enter", act, times=1)


def delay_next_value(page):
    """Returns a function that lets it through."""
    waiting = []
    on_next_value(page, lambda route: waiting.append(route))

    def release():
        while not waiting:
            page.wait_for_timeout(20)
        waiting[0].continue_()

    return release


def lose_the_answer(route):
    route.fetch()
    route.abort("connectionreset")


def bad_gateway(route):
    route.fulfill(status=502)


def wait_for_count(page, count):
    expect(page.locator(".byline")).to_contain_text(f"· {count} observation")
    expect(page.locator("#sending")).to_be_empty()


def held(page):
    expect(page.locator("#held")).to_be_visible()
    return [each.input_value() for each in page.locator("#held input").all()]


def press(page, name):
    page.get_by_role("button", name=name).first.click()


def sign_in_in_a_new_tab(page, token):
    with page.context.expect_page() as opened:
        page.get_by_role("link", name="Open a new tab to sign in").click()
    opened.value.get_by_label("Token").fill(token)
    opened.value.keyboard.press("Enter")
    expect(opened.value.get_by_role("button", name="Sign out")).to_be_visible()
    opened.value.close()


def test_values_typed_back_to_back_against_a_slow_answer(site, study, page):
    release = delay_next_value(page)
    page.keyboard.type("98\n101\n\n101\n")
    page.get_by_role("link", name="Solvent 3").click()
    page.keyboard.type("7 8\n-9\n")
    page.get_by_label("Group").select_option("Solvent 2")
    page.keyboard.type("4")
    expect(page.locator("#sending")).to_have_text("Sending 98, 101, 101, 7 8, -9")
    assert site.lab.status(study).count == 0

    release()
    wait_for_count(page, 6)
    found = site.lab.observations(study).observations
    assert [(each.group, each.value) for each in found] == [
        *(("Solvent 1", value) for value in (98, 101, 101)),
        *(("Solvent 3", value) for value in (7, 8, -9)),
    ]
    expect(page.locator("#notice")).to_contain_text("Logged -9 for 'Solvent 3' (id 6).")
    expect(page.locator("#standing")).to_contain_text("Solvent 2 has 0 of 15")
    expect(page.locator("#latest tbody tr").first).to_contain_text("-9")
    expect(page.locator("#progress tbody tr").first).to_contain_text("3 of 15")
    expect(page.get_by_label("Group")).to_have_value("Solvent 2")
    expect(field(page)).to_be_focused()
    expect(field(page)).to_have_value("4")
    assert page.url.endswith("?group=Solvent+2")


@pytest.mark.slow
@pytest.mark.parametrize("mishap", [lose_the_answer, bad_gateway])
def test_a_broken_connection_is_retried_and_logs_once(page, stored, mishap):
    on_next_value(page, mishap)
    page.keyboard.type("98\n101\n")
    wait_for_count(page, 2)
    assert stored() == [98, 101]
    expect(page.locator(".note.warning:visible")).to_have_count(0)


@pytest.mark.slow
def test_a_refusal_stops_the_queue_until_it_is_put_right(page, stored):
    page.keyboard.type("1\n2,5\nERR\n4\n")
    expect(page.locator("#held")).to_contain_text("'2,5' is not a number")
    page.keyboard.type("5\n")
    assert held(page) == ["2,5", "ERR", "4", "5"] and stored() == [1]
    page.get_by_role("button", name="Discard").nth(1).click()
    page.locator("#held input").first.fill("2.5")
    page.keyboard.press("Enter")
    wait_for_count(page, 4)
    assert stored() == [1, 2.5, 4, 5]
    expect(page.locator("#held")).to_be_hidden()
    expect(field(page)).to_be_focused()


@pytest.mark.slow
def test_a_slip_warning_outlasts_later_values(site, study, page):
    site.lab.record(study, rows(STAGE_ONE))
    page.keyboard.type("968.7\n96.5\n")
    wait_for_count(page, 62)
    expect(page.locator("#suspects")).to_contain_text("was it meant as 96.87?")
    page.reload()
    page.get_by_role("link", name="Correct or confirm observation 61").click()
    press(page, "968.7 is right")
    page.goto(address(study, "enter"))
    expect(page.locator("#suspects")).to_have_count(0)


@pytest.mark.slow
def test_a_scanner_and_a_balance_give_each_value_its_sample(site, study, page):
    page.get_by_text("Sample id and details").click()
    page.get_by_label("Details").fill("bench = 2")
    page.get_by_label("Sample").focus()
    page.keyboard.type("S1\n98\nS1\n99\n\n97\n")
    wait_for_count(page, 3)
    found = site.lab.observations(study).observations
    assert [(each.sample, each.value) for each in found] == [("S1", 98), ("S1", 99), (None, 97)]
    assert all(each.details == {"bench": "2"} for each in found)
    page.reload()
    expect(page.locator("#flagged")).to_contain_text("several values of one sample")
    press(page, "Dismiss")
    expect(page.locator("#flagged")).to_be_empty()


@pytest.mark.slow
def test_values_wait_for_a_new_sign_in(site, page, stored):
    page.context.clear_cookies()
    page.keyboard.type("98\n101\n")
    assert held(page) == ["98", "101"] and stored() == []
    sign_in_in_a_new_tab(page, site.tokens["manage"])
    press(page, "Send them")
    wait_for_count(page, 2)
    assert stored() == [98, 101]


@pytest.mark.slow
def test_a_value_in_doubt_is_not_sent_again_under_another_token(site, page, stored):
    def lose_the_answer_and_the_session(route):
        route.fetch()
        page.context.clear_cookies()
        route.abort()

    on_next_value(page, lose_the_answer_and_the_session)
    page.keyboard.type("98\n101\n")
    sign_in_in_a_new_tab(page, site.tokens["manage"])
    press(page, "Send them")
    expect(page.get_by_text("sent under another token")).to_be_visible()
    expect(page.locator("#latest")).to_contain_text("98")
    press(page, "Discard")
    press(page, "Send them")
    wait_for_count(page, 2)
    assert stored() == [98, 101]


@pytest.mark.slow
def test_leaving_warns_and_keeps_what_was_not_confirmed(page, stored):
    arrived, warnings = [], []
    on_next_value(page, lambda route: arrived.append(route.fetch()))
    page.on("dialog", lambda dialog: (warnings.append(dialog.type), dialog.accept()))
    page.keyboard.type("98\n101\n")
    while not arrived:
        page.wait_for_timeout(20)
    page.reload()
    assert warnings == ["beforeunload"] and held(page) == ["98", "101"] and stored() == [98]
    expect(page.locator("#held input").first).not_to_be_editable()
    press(page, "Send them")
    wait_for_count(page, 2)
    assert stored() == [98, 101]


@pytest.mark.slow
def test_values_typed_after_the_decision_stay_in_view(site, study, page):
    site.lab.record(study, rows(STAGE_ONE))
    site.lab.finalize(study, cut_short=True)
    page.on("dialog", lambda dialog: dialog.accept())
    page.keyboard.type("98\n101\n")
    assert held(page) == ["98", "101"]
    page.reload()
    assert held(page) == ["98", "101"] and site.lab.status(study).count == 60


@pytest.mark.slow
def test_a_proxys_own_page_is_not_taken_for_an_answer(page, stored):
    on_next_value(page, lambda route: route.fulfill(body="Welcome to the guest network"))
    page.keyboard.type("98\n")
    assert held(page) == ["98"] and stored() == []


@pytest.mark.slow
def test_a_value_typed_with_the_focus_elsewhere_is_logged(page, stored):
    page.get_by_role("heading", name="Progress").click()
    page.keyboard.type("-9.5\n")
    wait_for_count(page, 1)
    assert stored() == [-9.5]


@pytest.mark.slow
def test_on_an_open_server_values_wait_for_the_persons_name(lab, tablet, tmp_path):
    lab.create("open", groups=2, within=1)
    with running_server(tmp_path / "lab.db") as server:
        page = tablet(server.url)
        page.goto(address("open", "enter"))
        expect(field(page)).to_be_focused()
        page.keyboard.type("98\n101\n")
        assert held(page) == ["98", "101"]
        page.get_by_label("Your name").fill("AB")
        press(page, "Send them")
        wait_for_count(page, 2)
        expect(page.get_by_label("Your name")).to_have_count(0)
        expect(page.get_by_role("banner")).to_contain_text("AB self-declared")
    assert [entry.by for entry in lab.history("open").entries[1:]] == ["AB (self-declared)"] * 2
