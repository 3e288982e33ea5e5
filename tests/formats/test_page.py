"""The interactive page, driven in headless Chromium."""

import json
import os
import shutil

import pytest

from pats_exact import draw, fit, solve

CHOSEN = [194, 24, 91]
MARKUP = ["</script><script>document.title='run'</script>", "<img src=x onerror=alert(1)>"]
PIXEL = """async ([x, y]) => {
    await new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)));
    const copy = new OffscreenCanvas(1, 1).getContext("2d");
    copy.drawImage(canvas, -Math.floor(toLeft(x)), -Math.floor(toTop(y)));
    return [...copy.getImageData(0, 0, 1, 1).data.slice(0, 3)];
}"""


@pytest.fixture(scope="module")
def browser():
    api = pytest.importorskip("playwright.sync_api")
    with api.sync_playwright() as playwright:
        names = "chromium", "chromium-browser", "google-chrome", playwright.chromium.executable_path
        if not (path := next(filter(None, map(shutil.which, names)), None)):
            (pytest.fail if os.environ.get("PATS_NEEDS_BROWSER") else pytest.skip)("no Chromium")
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture
def opened(browser, tmp_path):
    """Opens a result's page. Any message in the console, dialogue or request fails the test."""
    page, faults, path = browser.new_page(), [], tmp_path / "page.html"
    for event in ("console", "pageerror", "dialog"):
        page.on(event, lambda fault: faults.append(fault))
    page.on("request", lambda request: request.url == path.as_uri() or faults.append(request.url))

    def opened(result, **options):
        draw(result, path, **options)
        page.goto(path.as_uri())
        page.evaluate(PIXEL, [0, 0])
        return page

    yield opened
    page.close()
    assert not faults


@pytest.fixture(scope="module")
def result():
    return solve("random:6x5,colours=3", workers=1)


def cells(result):
    rows = enumerate(result.assembly[::-1].tolist())
    return [(x, y, tile) for y, row in rows for x, tile in enumerate(row)]


def place(page, x, y):
    box = page.locator("canvas").bounding_box()
    left, top = page.evaluate("([x, y]) => [toLeft(x), toTop(y)]", [x, y])
    return box["x"] + left, box["y"] + top


def test_choosing_a_tile_lights_its_cells(opened, result):
    page = opened(result, numbers=False)
    page.locator("#tiles .tile").nth(2).click()
    for x, y, tile in cells(result):
        assert (page.evaluate(PIXEL, [x + 0.5, y + 0.5]) == CHOSEN) == (tile == 2)
    assert f"{result.tile_uses[2]} cell" in page.inner_text("#chosen")
    assert page.locator("#rules .rule").count() == result.tile_count
    assert page.locator("#rules .rule[aria-pressed=true]").inner_text() == "t2"


def test_choosing_a_glue_lights_its_edges(opened, result):
    page = opened(result)
    page.locator("#glues").get_by_text("h1", exact=True).click()
    for x, y, tile in cells(result):
        assert (page.evaluate(PIXEL, [x, y + 0.5]) == CHOSEN) == (result.tiles[tile].west == 1)


def test_the_slider_grows_the_assembly_and_pointing_shows_a_cell(opened, result):
    page = opened(result, numbers=False, palette=dict.fromkeys("012", "#102030"))
    page.locator("#growth").fill("3")
    for x, y, _ in cells(result):
        assert (page.evaluate(PIXEL, [x + 0.5, y + 0.5]) == [16, 32, 48]) == (x + y < 3)
    page.mouse.move(*place(page, 1.5, 1.5))
    number = result.assembly[-2, 1]
    assert f"x=1, y=1: tile t{number}" in page.inner_text("#cell")
    assert f"south v{result.tiles[number].south}" in page.inner_text("#cell")


def test_the_keyboard_does_it_all_in_a_narrow_window(opened, result):
    page = opened(result)
    page.set_viewport_size({"width": 340, "height": 640})
    assert page.evaluate("document.documentElement.scrollWidth") <= 340
    for key in ["Tab"] * 6 + ["ArrowRight", "ArrowRight", "ArrowUp", "Enter"]:
        page.keyboard.press(key)
    number = result.assembly[-2, 1]
    assert page.inner_text("#chosen").startswith(f"Tile t{number},")
    page.keyboard.press("n")
    assert page.inner_text("#chosen").startswith(f"Glue v{result.tiles[number].north},")
    for key in ("Escape", "Tab", "ArrowLeft"):
        page.keyboard.press(key)
    assert page.inner_text("#chosen").startswith("Choose")
    assert page.inner_text("#step") == "step 9 of 10"


def test_a_million_cells_zoom_and_pan(opened):
    page = opened(fit(solve("sierpinski:8"), "sierpinski:1024"))
    page.mouse.move(*place(page, 512.5, 256.5))
    page.mouse.wheel(0, -2000)
    page.wait_for_function("() => view.scale > 17")
    before = page.evaluate("view.left")
    page.mouse.down()
    page.mouse.move(100, 300)
    page.mouse.up()
    assert page.evaluate("view.left") < before
    assert page.evaluate(
        "placed.every((t, n) => colourOf(t).label === (n & (n >> 10) & 1023 ? '0' : '1'))"
    )


def test_markup_in_labels_and_names_stays_text(opened, tmp_path):
    tiles = [{"name": MARKUP[n], "edges": ["<b>", MARKUP[n], "<b>", MARKUP[1 - n]]} for n in (0, 1)]
    (tmp_path / "<i>.json" if os.name == "posix" else tmp_path / "d.json").write_text(
        json.dumps({"tiles": tiles})
    )
    (design,) = tmp_path.glob("*.json")
    page = opened(fit(design, [[*MARKUP, "$script", MARKUP[1]]], dont_care="$script"))
    page.locator("#tiles .tile").first.click()
    assert page.locator("img, b, i, script").count() == 2
    assert page.title().startswith("2 tile types")
    for selector in ("#key", "#tiles", "#glues"):
        assert all(text in page.text_content(selector) for text in MARKUP)
    assert "'$script' as don't-care" in page.inner_text("#question")


def test_the_page_shows_each_example_with_its_labels(opened):
    page = opened(solve("s1\n+0\n\nt011\ns101\n+0<1", examples=True, drawn_seed=True))
    assert page.inner_text("#step") == "step 1 of 1"
    page.select_option("#example", "2")
    assert page.inner_text("#step") == "step 4 of 4"
    assert "for \u201c<\u201d" in page.inner_text("#seed")
    page.mouse.move(*place(page, 2.5, 1.5))
    assert "colour \u201c1\u201d" in page.inner_text("#cell")
