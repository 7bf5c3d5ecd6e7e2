"""The report in headless Chromium. Every test also fails on a console message or a network request."""

import re
import shutil

import numpy as np
import pytest

import declsat
from declsat.report import page_data
from tests.conftest import ROOT
from tests.report.test_analysis import checked, purchases

playwright = pytest.importorskip("playwright.sync_api")
expect = playwright.expect

EXAMPLE = ROOT / "examples" / "orders.xes", ROOT / "examples" / "orders.decl"
QUIET = "--disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update"


@pytest.fixture(scope="module")
def browser():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if path is None:
        pytest.skip("chromium is not on the PATH")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=path, args=[*QUIET.split(), "--disable-sync"])


@pytest.fixture
def show(browser, tmp_path):
    page, file = browser.new_page(), tmp_path / "report.html"
    faults, requests = [], []
    for event in ("console", "pageerror", "dialog"):
        page.on(event, lambda fault: faults.append(fault))
    page.on("request", lambda request: requests.append(request.url))

    def opened(result):
        result.to_html(file)
        page.goto(file.as_uri())
        expect(page.locator("#case-count")).not_to_be_empty(timeout=30_000)
        return page

    yield opened
    page.close()
    assert (faults, requests) == ([], [file.as_uri()])


def listed(page):
    return page.locator("#case-rows button").all_inner_texts()


@pytest.mark.parametrize("packed", [False, True])
def test_from_a_rule_to_its_cases_to_a_reason(show, monkeypatch, packed):
    if packed:
        monkeypatch.setattr(page_data, "_LARGEST_PLAIN_JSON", 0)
    page = show(declsat.align(*EXAMPLE))
    expect(page.locator("h1")).to_have_text("6 of 12 cases conform")
    expect(page.locator("#rule-rows tr").first).to_contain_text("followed by Check Credit")
    page.locator("#rule-rows button").first.click()
    assert listed(page) == ["o-108", "o-103"]
    page.get_by_role("button", name="o-108").click()
    expect(page.locator(".violating strong")).to_have_text(["✕ rule 2", "✕ rule 5"])
    expect(page.locator(".events > .late")).to_contain_text(["3 Ship2024-03-21 08:45:00"])
    expect(page.locator(".late strong")).to_have_text("► too late for rule 5")
    expect(page.locator(".broken").first).to_contain_text("Event 1, Order: no Check Credit follows directly")


def test_search_filter_and_sort(show):
    page = show(declsat.align(*EXAMPLE))
    assert listed(page)[:2] == ["o-112", "o-108"]
    page.fill("#search", "cancel")
    assert listed(page) == ["o-112", "o-104"]
    page.select_option("#verdict-filter", "conforms")
    assert listed(page) == ["o-104"]
    page.fill("#search", "no such thing")
    expect(page.locator("#case-count")).to_have_text("No case matches.")
    page.locator(".histogram button:enabled").first.click()
    assert listed(page) == ["o-112"]
    page.click("#clear")
    page.click("[data-sort=length]")
    page.click("[data-sort=length]")
    assert (listed(page)[0], len(listed(page))) == ("o-104", 12)
    page.fill("#rule-search", "at most once")
    assert page.locator("#rule-rows tr:visible .badge").all_inner_texts() == ["9"]


def test_by_keyboard_alone(show):
    page = show(declsat.similarity(*EXAMPLE))

    def tab_to(text):
        for _ in range(80):
            page.keyboard.press("Tab")
            if page.evaluate("document.activeElement.textContent") == text:
                return page.keyboard.press("Enter")
        pytest.fail(f"Tab never reaches {text}")

    tab_to("2 cases")
    tab_to("o-108")
    expect(page.locator("#case-title")).to_have_text("Case o-108")
    tab_to("Next case")
    expect(page.locator("#case-title")).to_have_text("Case o-103")
    page.keyboard.press("Escape")
    expect(page.locator(":focus")).to_have_text("o-103")


def test_the_repair_stands_beneath_the_reasons(show):
    page = show(declsat.repair(*EXAMPLE))
    for case, kind, label in (("o-103", "insert", "added"), ("o-106", "delete", "removed")):
        page.get_by_role("button", name=case).click()
        expect(page.locator(f".steps .{kind}")).to_contain_text(label)
        expect(page.locator(".step:not(.legend)")).to_have_count(6)
        expect(page.locator(".broken")).to_have_count(1)
        page.keyboard.press("Escape")


@pytest.mark.parametrize("name", ["<img src=x onerror=alert(1)>", "</script><script>alert(1)</script>", "<!--<script>"])
def test_names_stay_text(show, name):
    log = declsat.Log.from_traces([declsat.Trace(name, (declsat.Event(name, payload={"k": name}),))], source=name)
    model = declsat.parse_model(f'# rule {name}: {name}\nAbsence["{name}"] |A.k is "{name}" |\nExistence["{name}2"]')
    with pytest.warns(declsat.DeclsatWarning):
        page = show(declsat.repair(log, model))
    assert listed(page) == [name]
    page.click("#case-rows button")
    for place in (
        "#case-title",
        ".violating",
        ".broken",
        ".steps",
        "#rule-rows",
        "#edits",
        ".finding",
        ".chain",
        ".warnings",
    ):
        expect(page.locator(place).first).to_contain_text(name)
    assert (page.locator("img").count(), page.locator("script").count()) == (0, 2)


@pytest.fixture(scope="module")
def audit():
    log, facts = purchases(1, lambda facts: np.where(facts["case:vendor"] == "Acme", 0.7, 0.1), 800)
    model = declsat.parse_model("# rule AP-1: Orders are approved\nResponse[Order, Approve]\nInit[Order]")
    return checked(log, model, events_per_batch=500), facts


def test_from_a_cause_to_its_cases_in_any_batch(show, audit):
    result, facts = audit
    page, broken = show(result), facts[facts["broken"] & (facts["case:vendor"] == "Acme")]
    expect(page.locator(".finding h3")).to_have_text("1 AP-1: Orders are approved")
    expect(page.locator(".finding .period").first).to_have_attribute("title", re.compile(r"2024-W01: \d+ of 56 cases"))
    page.get_by_role("button", name="vendor is Acme").click()
    expect(page.locator("#case-count")).to_contain_text(f"of {len(broken)} cases")
    expect(page.locator("#case-rows .wide").first).to_have_text("AP-1")
    page.fill("#search", broken["case"].iloc[-1])
    page.keyboard.press("Enter")
    expect(page.locator(".violating")).to_have_text(f"1 Order{broken['timestamp'].iloc[-1]}✕ AP-1")
    expect(page.locator(".event.tied")).to_contain_text("2 Pay")


def test_breakdown_filter_and_variants(show, audit):
    result, facts = audit
    page, french = show(result), facts["broken"][facts["case:country"] == "FR"]
    page.select_option("#breakdown-attribute", label="country")
    expect(page.locator("#breakdown-bars")).to_contain_text(f"FR{french.mean():.1%} of {len(french)}")
    page.select_option("#attribute-filter", label="country")
    page.select_option("#value-filter", label="FR")
    expect(page.locator("#case-count")).to_contain_text(f"of {len(french)} cases")
    page.check("#grouped")
    expect(page.locator("#variant-rows .chain")).to_have_text(["OrderPay", "OrderApprovePay"])
    page.locator("#variant-rows button").first.click()
    expect(page.locator("#case-count")).to_contain_text(f"of {french.sum()} cases")


def test_lateness_the_diagram_and_what_the_report_rests_on(show):
    page = show(declsat.align(*EXAMPLE, vacuous="violated"))
    expect(page.locator(".lateness")).to_contain_text("The median is 3 d 17 h")
    for fact in (
        "orders.xes: 12 cases, 62 events",
        "orders.decl: 9 rules",
        "2024-03-04",
        "violated",
        declsat.__version__,
    ):
        expect(page.locator("#about")).to_contain_text(fact)
    pytest.importorskip("pygraphviz")
    expect(page.locator("#model #rule-1")).to_have_class(re.compile("violated"))


def test_nothing_is_wider_than_a_phone(show, audit):
    page = show(audit[0])
    page.set_viewport_size({"width": 360, "height": 740})
    overflowing = (
        "[document.documentElement, ...document.querySelectorAll('.card')].filter(e => e.scrollWidth > e.clientWidth)"
    )
    assert page.evaluate(f"{overflowing}.map(e => e.id || e.tagName)") == []


def test_on_paper_there_is_no_control_and_every_cited_rule_is_listed(show):
    model = declsat.parse_model("Existence[a]\n" * 120 + "Absence[c]\nInit[{a, b}]")
    page = show(declsat.align([["b"], ["b"], ["a", "c"]], model))
    page.select_option("#rule-filter", "120")
    page.emulate_media(media="print")
    assert page.locator(":is(nav, input, select, .pager button):visible").count() == 0
    listed_rules = set(page.locator("#rule-rows .badge:visible").all_inner_texts())
    assert set(page.locator(".badge:visible").all_inner_texts()) == listed_rules
    assert ("121" in listed_rules, "122" in listed_rules) == (True, False)
    expect(page.locator("#filter-words")).to_contain_text("Breaks rule: 121. c never occurs")
    assert page.pdf().startswith(b"%PDF")


def test_long_lists_come_in_portions(show):
    page = show(declsat.align([["a"] * 700, *[["b"]] * 30, []], declsat.parse_model("Response[a, b]\n" * 12)))
    page.click("#all-rules")
    expect(page.locator("#rule-rows tr:visible")).to_have_count(12)
    page.click("#next-page")
    expect(page.locator("#case-count")).to_have_text("21 to 32 of 32 cases")
    page.click("#previous-page")
    page.locator("#case-rows button").first.click()
    page.click(".events .more")
    expect(page.locator(".events .event")).to_have_count(600)


@pytest.mark.filterwarnings("ignore::declsat.DeclsatWarning")
def test_an_empty_log(show):
    expect(show(declsat.align([], EXAMPLE[1])).locator("h1")).to_have_text("The log has no cases")


@pytest.mark.filterwarnings("ignore::declsat.DeclsatWarning")
def test_a_large_log_stays_small(show, shared_data, tmp_path):
    log, model = shared_data / "logs/bpic2012.xes.gz", shared_data / "models/bpic2012-data-40.decl"
    page = show(declsat.align(log, model, engine="relational"))
    assert (tmp_path / "report.html").stat().st_size < 10**7
    assert page.locator("*").count() < 3000
    page.fill("#search", "173688")
    page.keyboard.press("Enter")
    expect(page.locator(".events .event")).to_have_count(26)
