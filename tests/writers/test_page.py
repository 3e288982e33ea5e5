"""The interactive page, driven in headless Chromium."""

import json
import os
import re
import shutil

import pytest

from pats_exact import Pattern, draw, fit, generate, solve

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


def test_counts_are_of_what_is_lit_as_the_assembly_grows(opened, result):
    page = opened(result)
    for step in (10, 4):
        page.locator("#growth").fill(str(step))
        grown = [(x, y, result.tiles[tile]) for x, y, tile in cells(result) if x + y < step]
        edges = {(x, y) for x, y, tile in grown if tile.west == 0}
        bound = len(edges)
        edges |= {(x + 1, y) for x, y, tile in grown if tile.east == 0}
        page.evaluate("chooseGlue(1, 0)")
        assert re.search(f"on {len(edges)} edge.*: {bound} bound", page.inner_text("#chosen"))
        page.evaluate("chooseTile(0)")
        count = sum(tile == result.tiles[0] for *_, tile in grown)
        assert f"on {count} cell" in page.inner_text("#chosen")
    page.locator("#growth").fill("0")
    assert "on 0 cells so far" in page.inner_text("#chosen")


def test_a_clicked_cell_stays_and_leads_to_its_rule(opened, result):
    page = opened(result)
    page.mouse.click(*place(page, 1.5, 1.5))
    page.mouse.move(*place(page, 3.5, 2.5))
    assert page.inner_text("#cell").startswith("x=1, y=1")
    assert page.inner_text("#pointed").startswith("x=3, y=2")
    page.click("#to-rule")
    assert page.inner_text("#rules :focus") == f"t{result.assembly[-2, 1]}"
    page.locator("#clear").press("Enter")
    assert page.evaluate("[document.activeElement.id, state.tile]") == ["clear", None]


def test_going_to_a_cell_and_on_with_the_arrows(opened):
    page = opened(fit(solve("sierpinski:8"), "sierpinski:200"))
    page.locator("#place").fill("150, 900")
    page.keyboard.press("Enter")
    assert "0 to 199" in page.evaluate("byId('place').validationMessage")
    page.locator("#place").fill("x=150, y=90")
    page.keyboard.press("Enter")
    assert page.inner_text("#cell").startswith("x=150, y=90: tile")
    before = page.evaluate("view")
    for key in ("Escape", "ArrowRight", "ArrowUp"):
        page.keyboard.press(key)
    assert page.evaluate("view") == before and page.evaluate("isInSight(state.cell)")


def test_after_back_the_controls_agree_with_the_picture(opened, result):
    page = opened(result)
    page.locator("#growth").fill("3")
    page.check("#edges")
    page.goto("about:blank")
    page.go_back()
    shown = [int(page.input_value("#growth")), page.is_checked("#edges")]
    assert shown == page.evaluate("[state.step, state.edges]")


@pytest.fixture
def long_named(tmp_path):
    """Sixty-four tiles whose names differ only at the end."""
    names = [f"signal_of_the_adder_no_{n:02}" for n in range(64)]
    tiles = [
        {
            "name": name,
            "color": f"c{n}",
            "edges": [names[(n // 8 + n) % 8], names[(n + 1) % 8], names[n // 8], names[n % 8]],
        }
        for n, name in enumerate(names)
    ]
    below, rows = [*range(8)] * 2, []
    for y in range(16):
        rows.append([f"c{8 * south + (x + y) % 8}" for x, south in enumerate(below)])
        below = [(south + x + y) % 8 for x, south in enumerate(below)]
    (tmp_path / "d.json").write_text(json.dumps({"tiles": tiles}))
    return fit(tmp_path / "d.json", rows[::-1])


CUT_OFF = """(selector) => [...document.querySelectorAll(selector)]
    .filter((each) => each.scrollWidth > each.clientWidth + 1).map((each) => each.textContent)"""


@pytest.mark.parametrize("width", [1280, 390])
def test_long_names_are_whole_and_cards_show_their_marks(opened, long_named, width):
    page = opened(long_named)
    page.set_viewport_size({"width": width, "height": 720})
    assert page.evaluate(CUT_OFF, "html, .tile, .tile span, .glue") == []
    for number, text in enumerate(page.locator("#tiles .name").all_inner_texts()):
        assert re.fullmatch(rf"#{number} signal_of_the_adder_no_\d\d", text)


def test_paper_gets_every_rule_its_colours_and_square_cells(opened, long_named):
    page = opened(long_named)
    page.set_viewport_size({"width": 700, "height": 500})
    page.click("#zoom-in")
    scale = page.evaluate("view.scale")
    page.emulate_media(media="print", color_scheme="dark")
    page.wait_for_selector("#printed-rules table")
    rules = page.locator(".rule:visible").all_inner_texts()
    assert sorted(rules) == sorted(f"#{n}" for n in range(long_named.tile_count))
    assert page.evaluate(CUT_OFF, "html, #printed-rules") == []
    assert not page.locator("input:visible, .bar:visible, #clear:visible").count()
    style = "([each, name]) => getComputedStyle(document.querySelector(each))[name]"
    assert page.evaluate(style, [".swatch", "printColorAdjust"]) == "exact"
    assert page.evaluate(style, ["canvas", "objectFit"]) == "contain"
    assert page.evaluate(style, ["html", "backgroundColor"]) == "rgb(255, 255, 255)"
    assert page.evaluate("isInSight({x: 0, y: 0}) && isInSight({x: 15, y: 15})")
    page.emulate_media(media="screen")
    page.wait_for_function("(scale) => view.scale === scale", arg=scale)
    assert page.evaluate(style, ["html", "backgroundColor"]) != "rgb(255, 255, 255)"


@pytest.mark.parametrize(("width", "height"), [(390, 720), (844, 390)])
def test_on_a_phone_a_choice_is_in_sight(opened, result, width, height):
    page = opened(result)
    page.set_viewport_size({"width": width, "height": height})
    page.locator("#seed .glue").last.click()
    box = page.locator("canvas").bounding_box()
    assert box["y"] >= 0 and box["y"] + box["height"] <= height and box["height"] > 280
    assert min(each.bounding_box()["height"] for each in page.locator("button:visible").all()) >= 44


def test_white_is_never_written_on_green_or_orange(opened, result):
    page = opened(result, palette={"0": "#009e73", "1": "#d55e00", "2": "#0072b2"})
    inks = page.evaluate("[...byId('tiles').children].map((each) => each.style.color)")
    assert [ink == "rgb(255, 255, 255)" for ink in inks] == [t.colour == "2" for t in result.tiles]


def test_the_page_tells_of_turns_misfits_and_periods(opened):
    rows = generate("sierpinski:64").rows
    rows[10][50] = "01"[rows[10][50] == "0"]
    facts = opened(
        fit(solve("sierpinski:16", method="bnb", workers=1), Pattern(rows), notify=print)
    ).inner_text("#facts")
    assert "as written" in facts and "x=50, y=53" in facts
    seed = opened(solve(["011", "100"], periodic=True)).inner_text("#seed")
    assert "period 3" in seed and "period 1" in seed
