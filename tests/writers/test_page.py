"""The interactive page, driven in headless Chromium, or in Firefox if PATS_FIREFOX has its path."""

import io
import json
import os
import re
import shutil

import pytest
from pypdf import PdfReader

from pats_exact import Pattern, draw, fit, generate, shrink, solve
from programs import examples_of, times

CHOSEN = [194, 24, 91]
MARKUP = ["</script><script>document.title='run'</script>", "<img src=x onerror=alert(1)>"]
PIXEL = """async ([x, y]) => {
    await new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)));
    const copy = new OffscreenCanvas(1, 1).getContext("2d");
    copy.drawImage(canvas, -Math.floor(toLeft(x)), -Math.floor(toTop(y)));
    return [...copy.getImageData(0, 0, 1, 1).data.slice(0, 3)];
}"""
chromium_only = pytest.mark.skipif(
    "PATS_FIREFOX" in os.environ, reason="Playwright cannot have Firefox print or go back"
)


@pytest.fixture(scope="module")
def browser():
    api = pytest.importorskip("playwright.sync_api")
    with api.sync_playwright() as playwright:
        if path := os.environ.get("PATS_FIREFOX"):
            yield playwright.firefox.launch(channel="moz-firefox", executable_path=path)
            return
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


@chromium_only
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


@chromium_only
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
    ).inner_text("#notes")
    assert "as written" in facts and "x=50, y=53" in facts
    seed = opened(solve(["011", "100"], periodic=True)).inner_text("#seed")
    assert "period 3" in seed and "period 1" in seed


PHONE = {"width": 390, "height": 720}
IN_SIGHT = """(selector) => {
    const { left, right, top, bottom } = document.querySelector(selector).getBoundingClientRect();
    const isOnTop = (y) => document.elementFromPoint((left + right) / 2, y)?.closest(selector);
    return [top + 2, bottom - 2].every(isOnTop);
}"""


def sheets_of(page):
    """The words on each sheet of A4."""
    return [each.extract_text() for each in PdfReader(io.BytesIO(page.pdf(format="A4"))).pages]


@pytest.fixture(scope="module")
def shrunk(tmp_path_factory):
    """Sierpinski's four tiles, each in 64 copies."""
    lines = ["tile,colour,north,east,south,west"]
    for south, west in ((s, w) for s in range(16) for w in range(16)):
        bit = (south + west) % 2
        north, east = (2 * ((glue // 2 + 1) % 8) + bit for glue in (south, west))
        lines.append(f"copy-{south}-{west},{bit},a{north},b{east},a{south},b{west}")
    (path := tmp_path_factory.mktemp("design") / "d.csv").write_text("\n".join(lines))
    return shrink(path, workers=1, max_merges=100_000)


def test_old_names_stand_beside_the_rule_and_cover_nothing(opened, shrunk):
    page = opened(shrunk)
    page.set_viewport_size({"width": 1280, "height": 800})
    page.locator("#place").fill("0, 0")
    page.keyboard.press("Enter")
    page.click("#to-rule")
    sources = shrunk.origin.sources[shrunk.assembly[-1, 0]]
    assert len(sources) == 64
    assert ", ".join(sources) in page.inner_text("#old-names")
    assert page.evaluate(IN_SIGHT, "#old-names") and page.evaluate(IN_SIGHT, "#rules :focus")
    assert page.locator("#choice").bounding_box()["height"] < 120
    page.set_viewport_size(PHONE)
    assert page.locator("#read-out").bounding_box()["height"] < 200


@chromium_only
def test_a_printout_has_the_old_names(opened, shrunk):
    printed = "".join("".join(sheets_of(opened(shrunk))).split())
    assert all(name in printed for names in shrunk.origin.sources for name in names)


@chromium_only
def test_each_printed_part_of_the_rule_table_has_its_headings(opened):
    page = opened(solve("random:14,colours=6", method="greedy", max_merges=300, workers=1))
    sheets = sheets_of(page)
    page.emulate_media(media="print")
    page.wait_for_selector("#printed-rules table")
    tables = [text.split() for text in page.locator("#printed-rules table").all_inner_texts()]
    assert len(tables) > 3
    for words in tables:
        assert words[0].startswith("h")
        assert any("".join(words) in "".join(sheet.split()) for sheet in sheets)


def test_the_page_says_what_the_report_says_of_a_stock_and_a_fit(opened):
    rows = generate("sierpinski:12").rows
    rows[2][-1] = "1"
    stocked = solve(Pattern(rows), stock=solve("pascal:9,modulus=3"), max_merges=20_000, workers=1)
    page = opened(stocked)
    notes = page.inner_text("#notes")
    assert "the fewest" in notes and "Seed changes" in notes
    assert stocked.stock.not_needed and ", ".join(stocked.stock.not_needed) in notes
    badges = "(all) => all.map((each) => getComputedStyle(each, '::after').content)"
    assert page.locator("#rules .rule").evaluate_all(badges).count('"new"') == stocked.stock.new > 0
    laid = fit(solve("pascal:9,modulus=3"), "pascal:3,modulus=3")
    notes = opened(laid).inner_text("#notes")
    assert f"it fits, and uses {laid.tile_count} of its {laid.origin.tiles} tiles" in notes
    assert len(re.findall(r"\bt\d", notes)) == len(laid.unused_tiles) > 0


@pytest.mark.parametrize("width", [1280, 390])
def test_long_names_leave_all_four_glues_in_the_read_out(opened, long_named, width):
    page = opened(long_named)
    page.set_viewport_size({"width": width, "height": 720})
    page.locator("#place").fill("3, 4")
    page.keyboard.press("Enter")
    assert re.search(r"south \S+_0\d, west \S+_0\d", page.inner_text("#cell"))
    cell, pointed = (page.locator(name).bounding_box() for name in ("#cell", "#pointed"))
    assert page.evaluate("byId('cell').scrollHeight") <= cell["height"] + 1
    assert cell["y"] + cell["height"] <= pointed["y"] + 1


@pytest.mark.parametrize("media", ["screen", "print"])
def test_a_long_seed_label_shows_and_the_keyboard_reaches_it(opened, media):
    labels = [f"the_first_operand_is_{bit}" for bit in "01"]
    page = opened(solve([["start", "0", "1"], ["+", *labels]], drawn_seed=True))
    page.locator("canvas").focus()
    for key in ("ArrowRight", "ArrowRight", "ArrowDown", "Enter"):
        page.keyboard.press(key)
    assert f"Seed below x=1: label \u201c{labels[1]}\u201d" in page.inner_text("#cell")
    assert page.inner_text("#chosen").startswith("Glue v")
    drawing = "draw()" if media == "screen" else "prepareForPaper()"
    written = page.evaluate(
        f"() => {{ const all = []; pen.fillText = (x) => all.push(x); {drawing}; return all; }}"
    )
    assert [text[-1] for text in written if text.startswith("t") and "\u2026" in text] == ["0", "1"]


@pytest.fixture(scope="module")
def learnt():
    pictures = examples_of(times(3), "01", "s", 60, (8, 10), (1, 2))
    return solve(examples=pictures, drawn_seed=True, workers=1)


def test_an_example_says_which_it_is_and_is_found_by_its_input(opened, learnt):
    assert "this is example 37" in opened(learnt, example=37).inner_text("#question")
    page, word = opened(learnt), "".join(learnt.examples[36].south)
    assert page.locator("#example option").nth(36).text_content().startswith(f"37: south {word},")
    page.locator("#wanted").fill(word)
    page.keyboard.press("Enter")
    page.locator("#tiles .tile").nth(1).click()
    page.reload()
    assert page.input_value("#example") == "37"
    assert re.match(r"Tile t1, on \d+ cells? of example 37", page.inner_text("#chosen"))


def test_only_the_same_cell_again_clears_the_choice(opened, result):
    page = opened(result)
    tile = max(range(result.tile_count), key=result.tile_uses.__getitem__)
    first, second, *_ = ((x + 0.5, y + 0.5) for x, y, own in cells(result) if own == tile)
    for cell, chosen in ((first, tile), (second, tile), (second, None)):
        page.mouse.click(*place(page, *cell))
        assert page.evaluate("state.tile") == chosen


def test_after_a_tap_the_read_out_is_in_sight(opened, result):
    page = opened(result)
    page.set_viewport_size(PHONE)
    page.locator("#seed .glue").last.click()
    page.evaluate(PIXEL, [0, 0])
    page.mouse.click(*place(page, 1.5, 1.5))
    assert page.evaluate(IN_SIGHT, "#cell")


def test_the_keyboard_comes_back_from_a_rule_and_go_to_heeds_letters(opened, result):
    page = opened(result)
    page.locator("#place").fill("y=4, x=3")
    for key in ("Enter", "r", "a", "ArrowLeft"):
        page.keyboard.press(key)
    assert page.inner_text("#cell").startswith("x=2, y=4")
