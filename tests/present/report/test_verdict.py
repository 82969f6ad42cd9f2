"""What the top of a page says of how far to trust it."""

from pathlib import Path

import numpy as np
import xarray as xr

import flamrad
from flamrad.dataset.flags import Flag, mask
from flamrad.dataset.opening_outputs import open_output
from flamrad.dataset.severity import REPEAT
from flamrad.dataset.verdict import blind_spots
from flamrad.present.report.contents import severities
from flamrad.present.report.document import render_page
from html_reader import Page
from reconciled import with_hidden_errors, with_tested_scale, with_untested_scale


def test_the_banner_is_green_only_if_the_scale_was_tested(powder, released):
    assert powder.verdict == "good"
    assert 'class="verdict good"' in render_page(with_tested_scale(powder))
    assert 'class="verdict unconfirmed"' in render_page(released)
    untested = with_untested_scale(powder)
    html = render_page(untested)
    page = Page(html)
    assert 'class="verdict unconfirmed"' in html and blind_spots(untested) in page.text("verdict")
    assert [cells[:2] for cells in page.rows("hidden")[1:]] == [
        ["The instrument's scale", "any amount"],
        ["The gas temperatures", "up to 40 %"],
        ["The loading of one flame", "under 1 %"],
    ]
    assert "gas analysis" in page.rows("hidden")[1][-1]
    assert page.cell("results", "ash", "Path's K 1/m").endswith("(no ±)")
    assert "taken as exact" in page.text("results") and "setup.path_length" in page.text("budget")
    assert "ash 3 excluded" in [row[0] for row in page.rows("results")]
    assert page.cell("absorption_fit", "ash 3 excluded", "Excluded because") == "the feeder <stuck>"


def test_the_suspects_are_listed_in_order_with_their_keys_and_remedies(wild):
    page = Page(render_page(with_hidden_errors(wild, "one_loading path_length", one_loading=0.1)))
    assert "likeliest first: the loading of one flame" in page.text("verdict")
    text = page.text("suspects")
    assert text.index("Check that loading") < text.index("Look at setup.path_length")


def test_each_check_is_listed_once_with_its_outcome(flames, flames_page):
    text = Page(flames_page).text("checks")
    labels = {"passed": "passed", "failed": "failed Expected:", "not possible": "not made Expected:"}
    assert set(flames.check_status.values) == set(labels)
    for title, status, needs in zip(
        *(flames[f"check_{n}"].values for n in ("title", "status", "needs")), strict=True
    ):
        assert text.count(f"{labels[status]} {title} {needs}".strip()) == 1


def test_a_released_output_and_pool_are_reported_and_claim_no_checks(released):
    pool = open_output(Path(__file__).parents[2] / "promises/format-1/pool.nc")
    for ds in (released, pool):
        page = Page(render_page(ds))
        assert ("not tested for faults" if ds is released else "Only the fit") in page.text("verdict")
        assert "absorption_fit" in page.ids and not {"checks", "path_fit"} & set(page.ids)
        assert "path's K" not in page.text()
        assert "fitted as if all wavelengths" in page.text("dispersion_fit")


def test_a_step_of_ones_own_and_its_variables_are_reported_after_to_netcdf(powder_keys, tmp_path):
    def warm(ds):
        own = {"shift": xr.full_like(ds.path_length, 50.0).assign_attrs(units="K"), "grid": ("node", [1, 2])}
        return ds.assign(gas_temperature=ds.gas_temperature + 50, **own)

    keys = powder_keys | {"measurement": powder_keys["measurement"][:2]}
    flamrad.reduce(keys, draws=0, after={"correct_thermocouple": warm}).to_netcdf(tmp_path / "own.nc")
    page = Page(render_page(open_output(tmp_path / "own.nc")))
    assert "warm after correct_thermocouple" in page.text("departures")
    assert page.cell("results", "gas", "Mean temperature K") == "1550"
    assert page.cell("results", "gas", "shift K") == "50.00"
    assert "added shift, grid" in page.text("provenance") and "never files" in page.text("provenance")


def test_a_late_flag_does_not_hide_an_early_one():
    assert Flag.CLIPPED.value.severity == REPEAT
    both = np.array([mask(Flag.CLIPPED) | 1 << 62], np.int64)
    assert severities(xr.Dataset({"flags": ("measurement", both)})) == [REPEAT]
