"""suhodo format=html, in Chromium if it is installed: what a reader does with the page, and what it then says."""

import contextlib
import shutil

import numpy as np
import pytest
from helpers import fails, noise, run, su, table, traces_of

import supolar

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
NUMBERS = ("lin", "azimuth", "dip", "baz", "angle", "incidence", "planarity", "rms", "ellip", "sense")
SETTLED = "() => new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"


@pytest.fixture(scope="module")
def raw():
    waves = "t=0.2,0.5 slow=0.0003,0 azimuth=40,130 dip=50,20 ellip=0,-0.6"
    return run(f"supolsynth stations=12 ns=401 {waves} noise=0.05 band=5,90")


@pytest.fixture(scope="module")
def browser():
    if not CHROMIUM:
        pytest.skip("Chromium is not installed")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=CHROMIUM)


@pytest.fixture
def opened(browser, tmp_path):
    """Opens a page offline. It must ask for nothing else, and report no fault."""
    faults = []

    def open_page(html, width=1280):
        (tmp_path / "page.html").write_bytes(html)
        page = stack.enter_context(
            browser.new_context(viewport={"width": width, "height": 900}, offline=True)
        ).new_page()
        page.on("pageerror", faults.append)
        page.on("console", lambda message: faults.append(message.text))
        page.goto((tmp_path / "page.html").as_uri())
        page.on("request", lambda request: faults.append(request.url))
        return page

    with contextlib.ExitStack() as stack:
        yield open_page
    assert not faults


def window(page):
    page.evaluate(SETTLED)
    return [float(page.input_value(name)) for name in ("#tmin", "#tmax")]


def agrees(page, row):
    page.evaluate(SETTLED)
    shown = page.eval_on_selector_all("dd", "all => Object.fromEntries(all.map(d => [d.id, {...d.dataset}]))")
    for name in NUMBERS:
        for column, text in ((name, shown[name]["value"]), (name + "_error", shown[name]["error"])):
            expected = pytest.approx(row[column], rel=2e-4, abs=2e-4) if column in row else None
            assert (float(text) if text else None) == expected, column
    assert float(page.inner_text("#lin")) == pytest.approx(row["lin"], abs=6e-4)
    assert window(page) == pytest.approx([row["tmin"], row["tmax"]])


def rows_of(command, raw, **more):
    found = table(run(command, raw, **more))
    return [dict(zip(found, values, strict=True)) for values in zip(*found.values(), strict=True)]


def as_it_says(page, raw):
    """The row that the command on the page gives."""
    page.evaluate(SETTLED)
    return rows_of(page.inner_text("#command").replace("<FILE", ""), raw)[0]


def drag(page, name, *places):
    box = page.locator(name).bounding_box()
    for k, (x, y) in enumerate(places):
        page.mouse.move(box["x"] + x, box["y"] + y, steps=3)
        if not k:
            page.mouse.down()
    page.mouse.up()


def picture(page, name):
    page.evaluate(SETTLED)
    return page.eval_on_selector(name, "canvas => canvas.toDataURL()")


@pytest.mark.parametrize("more", ["tmin=0.18 tmax=0.26", "tmin=0.46 tmax=0.54 gamma=1 plane=zx zpos=down", ""])
def test_every_method_gives_the_tables_numbers(opened, raw, more):
    page = opened(run(f"suhodo format=html station=3 {more}", raw))
    for method in ("cov", "data", "error", "complex", "energy", "dls"):
        page.select_option("#method", method)
        agrees(page, rows_of(f"suhodo format=table station=3 method={method} {more}", raw)[0])
    agrees(page, as_it_says(page, raw))


@pytest.mark.parametrize("how", ["order=zx", "order=xy method=complex"])
def test_two_components_and_dead_stations(opened, how):
    data = noise(3, 2, 90) * [[[1]], [[0]], [[1e-12]]]
    raw = su(traces_of(data, (1, 1), delrt=-40))
    page = opened(run(f"suhodo format=html tmin=0 {how}", raw))
    assert page.locator("#planes canvas:visible").count() == 1
    for row in rows_of(f"suhodo format=table tmin=0 {how}", raw):
        agrees(page, row)
        page.keyboard.press("ArrowRight")


def test_drag_resize_step_save_and_feed_back(opened, raw, tmp_path):
    page = opened(run("suhodo format=html", raw))
    width = page.locator("#traces").bounding_box()["width"] - 38

    def at(t):
        return 26 + width * t / 0.8, 80

    drag(page, "#traces", at(0.1), at(0.16))
    assert window(page) == [0.1, 0.16]
    drag(page, "#traces", at(0.13), at(0.21))
    assert window(page) == [0.18, 0.24]
    drag(page, "#traces", at(0.24), at(0.27))
    assert window(page) == [0.18, 0.27]
    agrees(page, as_it_says(page, raw))
    page.click("#share")
    for key in ("ArrowRight", "ArrowDown", "Shift+ArrowUp", "Shift+ArrowUp", "Shift+ArrowRight"):
        page.keyboard.press(key)
    assert window(page) == [0.182, 0.268] and page.input_value("#station").startswith("station 3 ")
    page.select_option("#station", index=11)
    page.fill("#tmin", "0.46")
    page.keyboard.press("Enter")
    assert window(page) == [0.46, 0.55]
    with page.expect_download() as saved:
        page.click("#save")
    saved.value.save_as(tmp_path / "windows.csv")
    rows = rows_of("suhodo format=table picks=windows.csv", raw, cwd=tmp_path)
    assert [row["tmax"] for row in rows] == [0.27, 0.268, 0.268, *[0.27] * 8, 0.55]
    for row in rows[::-1]:
        agrees(page, row)
        page.click("#previous")
    again = opened(run("suhodo format=html station=2 picks=windows.csv", raw, cwd=tmp_path))
    assert window(again) == [0.182, 0.268]


def test_a_late_frame_leaves_what_is_being_typed(opened, raw):
    page = opened(run("suhodo format=html tmin=0.18 tmax=0.26", raw))
    page.fill("#tmin", "0.1")
    page.keyboard.press("Enter")
    assert window(page) == [0.1, 0.26]
    page.evaluate(
        "() => { window.frame = requestAnimationFrame, requestAnimationFrame = draw => (window.held = draw) }"
    )
    page.select_option("#station", index=11)
    page.locator("#tmin").select_text()
    page.evaluate("() => { requestAnimationFrame = frame, held(performance.now()) }")
    page.keyboard.type("0.46")
    page.keyboard.press("Enter")
    assert window(page) == [0.46, 0.54]


def test_the_time_boxes_follow_the_window_whatever_was_typed(opened, raw):
    page = opened(run("suhodo format=html tmin=0.18 tmax=0.26", raw))
    page.click("#play")
    page.locator("#tmin").select_text()
    page.keyboard.type("0.46")
    page.set_viewport_size({"width": 1200, "height": 700})
    assert window(page) == [0.46, 0.26]  # not yet entered
    page.keyboard.press("Tab")  # this moves the end, and selects its box
    assert window(page) == [0.46, 0.54]
    page.keyboard.type("0.6")
    page.keyboard.press("Enter")
    assert window(page) == [0.46, 0.6]
    for key in ("Backspace", "6"):  # typed again as it was, which the browser reports as no change
        page.keyboard.press(key)
    page.click("#next")
    assert window(page) == [0.18, 0.26]


def test_rotating_turning_playing_and_the_section(opened, raw):
    page = opened(run("suhodo format=html tmin=0.17 tmax=0.23", raw))
    page.fill("#rotate", "40")
    page.fill("#tilt", "-15")
    agrees(page, as_it_says(page, raw))
    assert "supolrot" in page.inner_text("#command")
    still = picture(page, "#space")
    drag(page, "#space", (50, 50), (120, 70))
    assert picture(page, "#space") != still
    still = picture(page, "#zx")
    page.keyboard.press(" ")
    page.wait_for_function("() => state.played > 0.1")
    assert picture(page, "#zx") != still
    page.keyboard.press(" ")
    assert picture(page, "#zx") == still
    box = page.locator("#section").bounding_box()
    drag(page, "#section", (box["width"] - 20, 100), (box["width"] - 20, 24 + (box["height"] - 58) / 2))
    assert window(page) == [0.4, 0.46] and page.input_value("#station").startswith("station 12 ")


def test_names_stay_text_on_a_narrow_screen_and_in_a_notebook(opened):
    import obspy

    stream, title = obspy.read(), '</title></script><b id=bold>{{data}} & "caf\xe9"'
    for trace in stream:
        trace.stats.station = "<i>&"
    made = supolar.hodogram_page(stream, tmin=4.6, tmax=5.2, title=title)
    page = opened(made.html.encode(), width=360)
    assert page.title() == page.inner_text("h1") == title and "<i>&" in page.input_value("#station")
    assert not page.locator("b, i").count()
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    frame = opened(made._repr_html_().encode("ascii", "xmlcharrefreplace")).frame_locator("iframe")
    lin = supolar.hodogram(stream, tmin=4.6, tmax=5.2)["lin"]
    assert frame.locator("#lin").inner_text() == f"{np.ravel(lin)[0]:.3f}"


def test_the_field_vsp(opened, data):
    raw, how = (data / "vsp/normetal.sgy").read_bytes(), f"picks={data}/vsp/picks.csv tablekey=tracf wl=0.01"
    html, rows = run(f"suhodo format=html {how}", raw), rows_of(f"suhodo format=table {how}", raw)
    assert len(html) < 8e6 and len(rows) == 95
    page = opened(html)
    for index in (0, 30, 63, 94):
        page.select_option("#station", index=index)
        agrees(page, rows[index])


def test_a_page_stays_under_8_mb(tmp_path):
    raw = su(traces_of(noise(240, 3, 2001)))
    fails("suhodo out=page.html", raw, says=["231 such stations", "station="], cwd=tmp_path)
    assert not list(tmp_path.iterdir())
    assert 7.4e6 < len(run("suhodo format=html station=1-231", raw)) < 8e6
    fails("suhodo format=html noise=0,0.1", raw, 2, says="format=table")


def test_a_table_may_give_each_window_its_length(raw, tmp_path):
    (tmp_path / "w").write_text("station pick window_length_ms\n1 0.2 40\n2 0.3 100\n")
    for more, ends in (("", [0.24, 0.4]), ("wl=0.02", [0.22, 0.32]), ("tmin=-0.01", [0.23, 0.39])):
        found = table(run(f"suhodo format=table station=1,2 picks=w {more}", raw, cwd=tmp_path))
        assert found["tmax"] == pytest.approx(ends)


def test_a_linear_wave_in_noise_has_no_sense():
    for ellip, sense, share in ((0, 0, 0.9), (-0.3, -1, 1), (0.95, 1, 1)):
        record = supolar.synthetic(stations=100, angle=60, ellip=ellip, noise=0.02, band=(5, 80))
        assert np.mean(supolar.hodogram(record, tmin=0.22, tmax=0.28, method="complex")["sense"] == sense) >= share
