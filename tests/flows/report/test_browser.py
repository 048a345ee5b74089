import xml.etree.ElementTree as ElementTree

import pytest
from playwright.sync_api import expect

from srgm_flows.report.formats import day
from srgm_flows.report.names import project_folder, release_file
from tests.support.awkward import HOSTILE_PROJECT, HOSTILE_RELEASES
from tests.support.browser import draw_all, drawn, visiting
from tests.support.warehouses import query

PHONE = 360


def page_of(site, project, release=None):
    name = "index.html" if release is None else release_file(release)
    return site / project_folder(project) / name


def test_links_lead_from_the_overview_to_a_release_and_back(browser, site):
    with visiting(browser, site / "index.html", site) as page:
        page.locator("#projects").get_by_role("link", name="plain").click()
        assert draw_all(page) >= {"timeline", "severity", "gaps", "measures", "posteriors", "pre"}
        page.get_by_role("link", name="1.8", exact=True).last.click()
        assert draw_all(page) == {
            *("outlook", "adoption", "curves", "residual", "intensity", "reliability"),
            *("weekly", "laplace", "survival", "predictions", "backlog"),
        }
        page.click("a[rel=next]")
        expect(page.locator("h1")).to_have_text("plain 1.9")
        page.click(".brand")
        expect(page.locator("h1")).to_have_text("Defect forecasts")


@pytest.mark.parametrize("release", ["0.9", "2.0", "some branch"])
def test_empty_upcoming_and_undated_releases_draw_on_a_phone(browser, site, release):
    with visiting(browser, page_of(site, "plain", release), site, PHONE) as page:
        assert ("adoption" in draw_all(page)) == (release != "some branch")
        assert not {"None", "nan", "undefined"} & set(page.inner_text("main").split())


def test_charts_wait_until_they_are_near_or_the_page_is_printed(browser, site):
    with visiting(browser, page_of(site, "plain", "1.9"), site) as page:
        drawn(page, "outlook")
        assert page.locator("[data-chart=backlog] svg").count() == 0
        page.evaluate(
            """addEventListener('afterprint', () => {
                window.blankOnPaper = document.querySelectorAll('.plot:empty').length
            }, {capture: true})"""
        )
        page.pdf()
        assert page.evaluate("blankOnPaper") == 0


def test_tables_sort_by_value_and_search(browser, site):
    with visiting(browser, page_of(site, "plain"), site) as page:
        names = page.locator("#releases tbody tr:visible th a")
        page.get_by_role("button", name="Release", exact=True).press("Enter")
        expect(names).to_have_text(["some branch", "0.9", "1.8", "1.9", "1.10", "2.0"])
        page.get_by_role("button", name="Released", exact=True).click()
        expect(names).to_have_text(["0.9", "1.8", "1.9", "1.10", "2.0", "some branch"])
        page.get_by_role("button", name="Released", exact=True).click()
        expect(names).to_have_text(["2.0", "1.10", "1.9", "1.8", "0.9", "some branch"])
        page.get_by_role("searchbox").fill("WREN")
        expect(names).to_have_text(["1.10"])


def test_the_control_gives_the_warehouses_safe_date_and_follows_its_inputs(
    browser, site, awkward_warehouse
):
    rows = query(
        awkward_warehouse,
        "select release, safe_status, safe_date from outlooks"
        " where project = 'plain' and release in ('1.8', '2.0', '1.10') order by release desc",
    )
    assert "later" in {status for _, status, _ in rows}
    with visiting(browser, site / "index.html", site) as page:
        verdict = page.locator("output strong")
        for release, status, date in rows:
            page.goto(page_of(site, "plain", release).as_uri())
            answers = {"now": "Quiet now.", "later": f"Quiet from {day(date)}."}
            expect(verdict).to_have_text(answers.get(status, "Not in sight."))
        page.fill("#mission", "0.01")
        page.fill("#target", "50")
        expect(verdict).to_have_text("Quiet now.")
        page.fill("[name=mission_slider]", "52")
        page.fill("#target", "99.99")
        expect(verdict).to_have_text("Not in sight.")
        page.fill("#mission", "-3")
        expect(verdict).to_contain_text("must be a number from 0.01 to 52")


def test_a_chart_has_a_key_a_table_and_saves_as_an_image(browser, site):
    with visiting(browser, page_of(site, "plain", "1.8"), site) as page:
        figure = drawn(page, "curves")
        reported = figure.locator('.plot path[stroke="#1c2430"]')
        expect(reported).to_have_count(1)
        figure.get_by_role("button", name="Show Reported").click()
        expect(reported).to_have_count(0)
        figure.get_by_role("button", name="Table of").click()
        expect(figure.locator("td:nth-child(2)", has_text="80").first).to_be_visible()
        saved = {}
        for form in ("PNG", "SVG"):
            with page.expect_download() as download:
                figure.get_by_role("button", name=f"as {form}").click()
            saved[form] = download.value.path().read_bytes()
    assert saved["PNG"].startswith(b"\x89PNG")
    texts = set(ElementTree.fromstring(saved["SVG"]).itertext())
    assert {"plain 1.8, as of 1 Jun 2021", "Weeks since release", "Gompertz"} <= texts


def test_every_choice_of_a_chart_draws(browser, site):
    with visiting(browser, page_of(site, "plain"), site) as page:
        figure = drawn(page, "measures")
        for value, unit in (("laplace", "Standard deviations"), ("delayed_s.b", "b, with time")):
            figure.locator("select").select_option(value)
            expect(figure.locator(".plot")).to_contain_text(unit)
        figure = drawn(page, "timeline")
        figure.locator("select").select_option("each")
        expect(figure.locator(".plot")).to_contain_text("Defects a week")


def test_hostile_names_stay_text_in_pages_axes_and_tooltips(browser, site):
    with visiting(browser, site / "index.html", site, PHONE) as page:
        page.locator("#projects").get_by_role("link", name=HOSTILE_PROJECT).click()
        assert draw_all(page) >= {"scores", "hindsight"}
        figure = drawn(page, "severity")
        expect(figure.locator(".plot")).to_contain_text("</script><b>x")
        told = set()
        for strip in figure.locator(".strips_marks path").all():
            strip.hover()
            told.add(page.locator("#vg-tooltip-element td.value").first.inner_text())
        assert told == set(HOSTILE_RELEASES)
        for release in HOSTILE_RELEASES[:3]:
            page.get_by_role("link", name=release, exact=True).last.click()
            expect(page.locator("h1")).to_have_text(f"{HOSTILE_PROJECT} {release}")
            drawn(page, "outlook")
            assert page.locator("img, h1 b").count() == 0
            page.go_back()
