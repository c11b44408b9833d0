"""The committed book as a reader meets it: from file://, at a desk and on a phone."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pandas as pd
import pytest
from bs4 import BeautifulSoup
from playwright.sync_api import expect, sync_playwright

from tools.build_book import build_book
from voterlib.suite import contents

from ..public import public_objects

pytestmark = pytest.mark.notebooks
ROOT = Path(__file__).parents[2]
BROWSERS = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable")
SCREENS = {"desk": {"width": 1280, "height": 800}, "phone": {"width": 390, "height": 720}}
RING = "notebooks/06_fig4_ring.html"


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("the book")
    build_book(folder)
    return folder


@pytest.fixture(scope="module")
def pages(site):
    paths = [path for path in site.rglob("*.html") if "_static" not in path.parts]
    return {path: BeautifulSoup(path.read_text("utf-8"), "html.parser") for path in paths}


def test_the_released_paths_are_there(site):
    lists = ROOT.glob("tests/fixtures/released-*/paths.txt")
    paths = [path for file in lists for path in file.read_text().split()]
    assert paths and [path for path in paths if not (site / path).is_file()] == []


def test_every_link_and_every_resource_is_in_the_folder(pages):
    ids = {path: {tag["id"] for tag in page.select("[id]")} for path, page in pages.items()}
    broken, checked = [], 0
    for path, page in pages.items():
        for tag in page.select("[href], [src]"):
            address = urlsplit(tag.get("href") or tag.get("src"))
            if address.scheme and tag.name == "a":
                continue
            target = (path.parent / unquote(address.path)).resolve() if address.path else path
            has_place = not address.fragment or address.fragment in ids.get(target, ())
            if address.scheme or not target.is_file() or not has_place:
                broken.append(f"{path.name}: {address.geturl()}")
            checked += 1
    assert checked > 2000 and broken == []


def test_each_verdict_links_to_its_own_claim(site, pages):
    claims = pd.read_csv(site / "figures" / "claims.csv", keep_default_na=False)
    links = {link["href"] for link in pages[site / "notebooks/00_claims.html"].select("td a")}
    for row in claims.itertuples():
        assert f"{row.evidence}.html#{row.anchor}" in links
        (place,) = pages[site / "notebooks" / f"{row.evidence}.html"].select(f"#{row.anchor}")
        assert row.claim in place.parent.text
        # The link's text names the section, for where anchors do not work.
        sections = place.find_parents("section")[:-1]
        headings = [section.find(["h2", "h3"]).text for section in sections]
        named = rf"Eq\..*\b{row.anchor[3:]}\b" if row.derived else "Verdicts"
        assert any(re.search(named, heading) for heading in headings), row.anchor


def test_each_figure_is_described_and_links_its_files(site, pages):
    for stem in contents.ORDER:
        for image in pages[site / "notebooks" / f"{stem}.html"].select("article img"):
            assert len(image["alt"].split()) > 8 and stem not in image["alt"]
            assert image.parent["href"] == image["src"]
            links = [link["href"] for link in image.parent.find_next("p").select("a")]
            name = links[0].removesuffix(".png")
            assert links[1] == f"{name}.pdf"
            assert links[2:] == [f"{name}.csv"] or name.endswith("silent_cut")  # a sketch


def test_the_formulas_are_typeset(site, pages):
    assert len(pages[site / "figures/README.html"].select(".formula > math")) == 6
    for path, page in pages.items():
        assert not page.select(".formula > code"), path.name
        prose = [p.text for p in page.select("article p")]
        assert not [text for text in prose if re.search(r"\\(frac|alpha|tau)", text)], path.name


def test_the_reference_describes_every_public_name(site, pages):
    page = pages[site / "reference.html"]
    described = {tag["id"] for tag in page.select("dt[id]")}
    names = {f"voterlib.{found.path}" for found in public_objects() if not found.is_member}
    assert names | {"voterlib.Study.save", "voterlib.Runs.to_frame"} <= described
    assert pages[site / "docs/helpers.html"].find(id="voterlib.suite.verdicts.rounded")


def test_headings_and_tabs_carry_the_notebooks_numbers(site, pages):
    for stem in contents.ORDER:
        page, number = pages[site / "notebooks" / f"{stem}.html"], stem.partition("_")[0]
        assert page.title.text.startswith(number)
        assert page.select_one("article h1").text.startswith(f"{number} · ")


def test_the_licences_and_the_citation_are_there(site, pages):
    links = {link["href"] for link in pages[site / "index.html"].select("article a")}
    assert {"licence.html", "citation.html"} <= links
    assert "Permission is hereby granted" in pages[site / "licence.html"].text
    licence = (site / "_static/fonts/LICENSE.txt").read_text("utf-8")
    assert "STIX Fonts Project Authors" in licence and "PERMISSION & CONDITIONS" in licence


@pytest.fixture(scope="module")
def browser():
    found = os.environ.get("VOTERLIB_BROWSER") or next(
        filter(None, map(shutil.which, BROWSERS)), ""
    )
    if not found:
        pytest.skip("no browser: install Chromium, or name one in VOTERLIB_BROWSER")
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=found, args=[*quiet, "--disable-quic"])


@pytest.fixture(params=SCREENS)
def tab(request, browser):
    """A tab with no network, in which a failed request or script fails the test."""
    context = browser.new_context(viewport=SCREENS[request.param], offline=True)
    tab, faults = context.new_page(), []
    tab.on("pageerror", lambda error: faults.append(error))
    tab.on("request", lambda asked: asked.url.startswith("http") and faults.append(asked.url))
    yield tab
    context.close()
    assert faults == []


def is_phone(tab):
    return tab.viewport_size == SCREENS["phone"]


def test_a_stranger_gets_from_the_first_screen_to_the_evidence(site, tab):
    tab.goto((site / "index.html").as_uri())
    expect(tab.get_by_role("link", name="arXiv")).to_be_in_viewport()
    picture = tab.get_by_alt_text("eight figures")
    expect(picture).to_be_in_viewport(ratio=1)
    picture.click()
    expect(tab.locator("article img")).to_have_count(9)  # the paper's eight, and our waits
    tab.get_by_role("row", name="about 1.8 times as long").get_by_role("link").click()
    expect(tab.locator("li:has(span:target)")).to_contain_text("about 1.8 times as long")
    expect(tab.locator("li:has(span:target)")).to_be_in_viewport(ratio=1)


def test_the_menu_is_at_hand_from_the_end_of_a_page(site, tab):
    tab.goto((site / RING).as_uri() + "#answer")
    expect(tab.get_by_role("heading", name="Answer")).to_be_in_viewport()
    if is_phone(tab):
        expect(tab.locator("button.primary-toggle")).to_be_in_viewport()
        tab.locator("button.primary-toggle").click()
    entries = tab.locator("nav.bd-links a").filter(has_text=re.compile(r"^\d\da? · "))
    numbers = [text.split()[0] for text in entries.all_inner_texts()]
    assert numbers == [stem.partition("_")[0] for stem in contents.ORDER]
    entries.filter(has_text="Fig. 8").click()
    tab.wait_for_url("**/09_fig8_degree.html")
    if is_phone(tab):
        tab.locator("button.secondary-toggle").click()
    tab.locator(".page-toc").get_by_role("link", name="Answer").click()
    expect(tab.locator("#answer > h2")).to_be_in_viewport()
    expect(tab.locator("dialog[open]")).to_have_count(0)


def is_in_full_view(element):
    """Whether it lies between the bar at the top and the foot of the screen."""
    return element.evaluate(
        """element => {
            const bar = document.querySelector(".bd-header-article").getBoundingClientRect();
            const box = element.getBoundingClientRect();
            return box.height > 0 && box.top >= bar.bottom && box.bottom <= innerHeight;
        }"""
    )


def highlighted(tab):
    """The sentence that the address points to, once the page has settled. It must stand out."""
    tab.evaluate("document.fonts.ready.then(() => new Promise(requestAnimationFrame))")
    sentence = tab.locator("p:has(> span:target)")
    assert sentence.evaluate("p => getComputedStyle(p).backgroundColor") != "rgba(0, 0, 0, 0)"
    return sentence


def test_each_finding_links_to_its_own_words(site, tab):
    for k in range(5):
        tab.goto((site / "index.html").as_uri())
        finding = tab.locator("#our-five-findings li").nth(k)
        quoted = finding.inner_text().rpartition(" (notebook")[0]
        finding.get_by_role("link", name="Answer").click()
        tab.wait_for_url("**#finding")
        sentence = highlighted(tab)
        assert sentence.inner_text() == quoted and "±" in quoted and is_in_full_view(sentence)
        assert tab.locator("#answer span:target").count() == 1


def test_each_equation_links_to_its_formula(site, tab):
    """One link to each notebook is clicked. The others differ only in their anchors."""
    equations = pd.read_csv(site / "figures/claims.csv").dropna(subset="derived")
    assert len(equations) == 28
    for row in equations.itertuples():
        address = f"{row.evidence}.html#{row.anchor}"
        if row.evidence in tab.url:
            tab.evaluate("anchor => location.hash = anchor", row.anchor)
        else:
            tab.goto((site / "notebooks/00_claims.html").as_uri())
            tab.locator(f'td a[href="{address}"]').click()
        tab.wait_for_url(f"**/{address}")
        sentence = highlighted(tab)
        assert row.claim in sentence.inner_text() and is_in_full_view(sentence), row.anchor
        assert is_in_full_view(tab.locator("p:has(> span:target) + .formula")), row.anchor


def test_the_maths_font_is_the_books_own(site, tab):
    tab.goto((site / "notebooks/02_derive_sojourn.html").as_uri())
    faces = "document.fonts.ready.then(fonts => [...fonts].map(f => `${f.family} ${f.status}`))"
    assert "STIX Two Math loaded" in tab.evaluate(faces)


def test_search_finds_a_function_as_the_manual_spells_it(site, tab):
    tab.goto((site / RING).as_uri() + "#answer")
    button = tab.locator(".bd-header-article button.search-button__button")
    expect(button).to_be_in_viewport(ratio=1)
    button.click()
    field = tab.locator("input[type=search]:visible")
    expect(field).to_be_in_viewport(ratio=1)
    field.fill("vl.sweep")
    field.press("Enter")
    tab.locator("ul.search").get_by_role("link", name="voterlib.sweep", exact=True).click()
    tab.wait_for_url("**/reference.html*#voterlib.sweep")


def test_search_finds_a_notebook(site, tab):
    tab.goto((site / "index.html").as_uri())
    tab.locator("button.search-button__button:visible").first.click()
    field = tab.locator("input[type=search]:visible")
    field.fill("Zachary")
    field.press("Enter")
    tab.wait_for_url("**/search.html?*")
    tab.locator("ul.search").get_by_role("link", name="Your network").click()
    tab.wait_for_url("**/16_your_network.html*")


def test_one_switch_folds_all_code_and_keeps_the_results(site, tab):
    tab.goto((site / RING).as_uri())
    code = tab.locator(".cell_input:visible")
    assert code.count() > 10
    tab.get_by_role("switch", name="Code").uncheck()
    expect(code).to_have_count(0)
    expect(tab.locator(".cell_output img:visible")).to_have_count(2)
    tab.locator("a.right-next").click()
    tab.wait_for_url("**/07_fig5_fig6_complete.html")
    expect(code).to_have_count(0)
    tab.get_by_role("switch", name="Code").check()
    expect(code.first).to_be_visible()


@pytest.mark.parametrize(
    "name",
    [
        "figures/README.html",
        "notebooks/00_claims.html",
        "notebooks/03_derive_complete_graph.html",
        "notebooks/12_infinite_mean.html",
        "notebooks/17_your_contacts.html",
        "reference.html",
        RING,
    ],
)
def test_nothing_is_cut_off_without_a_sign(site, tab, name):
    tab.goto((site / name).as_uri())
    tab.evaluate("document.fonts.ready.then(() => new Promise(requestAnimationFrame))")
    overflow = "element => element.scrollWidth - element.clientWidth"
    assert tab.locator("html").evaluate(overflow) == 0
    assert tab.locator("article.bd-article").evaluate(overflow) == 0
    if not is_phone(tab):
        assert not any(code.evaluate(overflow) for code in tab.locator(".cell_input pre").all())
    cut_without_sign = """article => [...article.querySelectorAll("*")]
        .filter(box => getComputedStyle(box).overflowX !== "visible" && box.clientWidth > 1)
        .filter(box => box.scrollWidth > box.clientWidth + 1)
        .filter(box => !getComputedStyle(box, "::before").content.includes("Scroll"))
        .map(box => box.textContent.slice(0, 60))"""
    assert tab.locator("article.bd-article").evaluate(cut_without_sign) == []
    beyond = "cells => cells.filter(cell => cell.getBoundingClientRect().right > innerWidth).length"
    assert tab.locator("table.verdicts td:last-child").evaluate_all(beyond) == 0


def test_the_labels_of_rows_stay_in_view_as_a_table_scrolls(site, tab):
    tab.goto((site / "notebooks/12_infinite_mean.html").as_uri())
    tab.set_viewport_size(SCREENS["phone"])
    box = tab.locator(".is-cut:has(table.dataframe)").first
    box.evaluate("box => box.scrollTo({left: box.scrollWidth, behavior: 'instant'})")
    assert box.evaluate("box => box.scrollLeft") > 0
    assert box.locator("tbody th").first.bounding_box()["x"] >= box.bounding_box()["x"] - 1


def test_the_numbers_of_a_table_stand_apart(site, tab):
    tab.goto((site / RING).as_uri())
    cell = tab.locator("table.dataframe td").first
    assert cell.evaluate("cell => parseFloat(getComputedStyle(cell).paddingLeft)") > 4


def test_a_wide_figure_opens_at_full_size(site, tab):
    tab.goto((site / RING).as_uri())
    tab.locator("article img").first.click()
    tab.wait_for_url("**/*.png")
    assert tab.locator("img").evaluate("image => image.naturalWidth") > 900


def test_the_downloads_are_the_files(site, tab):
    tab.goto((site / RING).as_uri())
    links = {"Download": "notebooks/06_fig4_ring.ipynb", "the numbers (CSV)": "figures/fig4.csv"}
    for text, name in links.items():
        with tab.expect_download() as download:
            tab.get_by_role("link", name=text).first.click()
        assert download.value.suggested_filename == Path(name).name
        assert download.value.path().read_bytes() == (ROOT / name).read_bytes()


def test_a_downloaded_notebook_runs_and_stays_in_its_folder(site, tmp_path):
    """As on a cluster, matplotlib is told to show nothing."""
    (folder := tmp_path / "Downloads").mkdir()
    shutil.copy(site / "notebooks" / "04_fig1_fig3_interfaces.ipynb", folder / "mine.ipynb")
    command = [sys.executable, "-m", "papermill", "mine.ipynb", "mine.ipynb"]
    subprocess.run(command, cwd=folder, env=os.environ | {"MPLBACKEND": "Agg"}, check=True)
    assert list(tmp_path.iterdir()) == [folder]
    assert (folder / "out" / "figures" / "fig1.pdf").is_file()
    assert "image/png" in (folder / "mine.ipynb").read_text("utf-8")
