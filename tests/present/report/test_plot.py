import inspect
import re

import matplotlib as mpl
import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy.integrate import simpson
from scipy.special import polygamma

from bench_rig import planck, response
from flamrad import InputError, plot


def drawn(axes, x, y, rel=1e-9):
    """Whether one of the panel's lines has these points."""
    wanted = np.column_stack(np.broadcast_arrays(x, y))
    return any(
        line.get_xydata().shape == wanted.shape
        and np.allclose(line.get_xydata(), wanted, rel, 1e-12, equal_nan=True)
        for line in axes.lines
    )


def curve_drawn(axes, law):
    curves = (line.get_xydata().T for line in axes.lines if len(line.get_xdata()) > 50)
    return any(np.allclose(y, law(x), 1e-6, 1e-12) for x, y in curves)


def test_the_example_has_every_figure_and_each_axis_has_its_unit(example):
    figures = plot.figures(example)
    assert set(figures) == set(plot.__all__) - {"figures", "drift", "backlit"}
    for name, figure in figures.items():
        labels = {label for axes in figure.axes for label in (axes.get_xlabel(), axes.get_ylabel()) if label}
        assert any(re.search(r"\(.+\)$", label) for label in labels), name
        for label in labels:
            assert re.search(r"\(.+\)$|[eE]mittance|Transmittance|^Residual$|^xₘ", label), name


def test_the_wavelength_figure_has_the_film_and_the_errors_in_nanometres(example):
    film, residual, scale = plot.wavelength_fit(example).axes
    assert drawn(film, example.standard_wavelength, example.standard_transmittance)
    assert drawn(residual, example.standard_wavelength, example.standard_transmittance - example.standard_fit)
    assert drawn(scale, example.mark_wavelength, 1000 * example.mark_residual)


def test_the_response_and_the_scans_are_the_rigs(flames):
    microns = flames.wavelength.values
    scan, ratio = plot.response(flames).axes
    assert scan.get_ylabel() == "Signal (10⁻³ V)"
    assert drawn(scan, microns, response(microns) * planck(microns, 1300), 1e-6)
    assert ratio.get_ylabel() == "R (10⁻⁶ V per W/m²/sr/µm)"
    assert drawn(ratio, microns, 1e3 * response(microns), 1e-6)
    (axes,) = plot.raw_scans(flames, "clean").axes
    assert all(drawn(axes, microns, 1e3 * signal) for signal in flames.scan_signal[:2])


def test_the_fouling_rate_is_the_rigs_one_per_cent_a_minute(flames):
    (axes,) = plot.fouling(flames, "thick").axes
    assert drawn(axes, flames.wavelength, 1.0, 1e-3)


def test_a_traverse_is_drawn_in_the_order_of_position(flames):
    (axes,) = plot.traverses(flames, "clean").axes
    position = np.array([0, 5, 10, 15, 20])
    assert drawn(axes, position, 1500 - 2 * (position - 11) ** 2)
    assert drawn(axes, position, flames.gas_temperature.loc["clean"][::-1])


@pytest.mark.parametrize("name", ["spectral_intensity", "spectral_emittance"])
def test_a_spectrum_is_drawn_with_its_gas_only_and_the_bands_named(flames, name):
    (axes,) = getattr(plot, name)(flames, "thick").axes
    assert all(drawn(axes, flames.wavelength, flames[name].loc[flame]) for flame in ("thick", "clean"))
    places = {text.get_text(): text.get_position()[0] for text in axes.texts}
    assert 4.2 < places["CO₂, CO"] < 4.7 and 2.6 < places["H₂O, CO₂"] < 3.0


def test_a_band_reaches_two_standard_uncertainties(flames):
    (axes,) = plot.traverses(flames, "clean").axes
    clean = flames.sel(measurement="clean")
    edges = axes.collections[0].get_paths()[0].vertices[:, 1]
    assert edges.max() == pytest.approx((clean.gas_temperature + 2 * clean.u_gas_temperature).max().item())
    assert edges.min() == pytest.approx((clean.gas_temperature - 2 * clean.u_gas_temperature).min().item())


def test_the_predicted_and_retrieved_spectra_lie_over_the_measured(flames):
    (axes,) = plot.prediction(flames, "thick").axes
    for kind in ("", "predicted_", "retrieved_"):
        assert drawn(axes, flames.wavelength, flames[f"{kind}spectral_intensity"].loc["thick"])


def test_the_totals_run_along_the_furnace(flames):
    names = "total_intensity", "emittance_total", "emittance_particles"
    for axes, name in zip(plot.totals(flames).axes, names, strict=True):
        assert drawn(axes, [20, 30], flames[name].loc[["thin", "thick"]])


def test_the_fit_of_k_has_its_points_residuals_and_three_kinds_of_curve(flames):
    top, bottom = plot.absorption_fit(flames).axes
    assert drawn(top, [0.2, 0.4], flames.emittance_particles[1:])
    carbon = 0.268e6  # Sato and Kunitomo
    for constant in (flames.absorption_constant.item(), flames.theory_absorption_constant.item(), carbon):
        assert curve_drawn(top, lambda x, constant=constant: 1 - np.exp(-constant * 1e-6 * x))
    power = {"Residual (10⁻³)": 1e3, "Residual (10⁻⁶)": 1e6}[bottom.get_ylabel()]
    assert drawn(bottom, [0.2, 0.4], power * flames.fit_residual[1:])


def test_a_residuals_bar_holds_the_error_of_the_loading(example):
    coal = example.isel(measurement=example.particle_material.values == "coal")
    constant = example.absorption_constant.item()
    slope = constant * np.exp(-constant * coal.absorption_thickness)
    u = np.hypot(coal.random_emittance_particles, slope * coal.random_absorption_thickness).values
    bottom = plot.absorption_fit(example).axes[1]
    (bars,) = (line.get_ydata().reshape(-1, 3) for line in bottom.lines if len(line.get_ydata()) == 12)
    assert bottom.get_ylabel() == "Residual (10⁻³)"
    assert bars[:, 1] - bars[:, 0] == pytest.approx(4e3 * u, rel=1e-3)


def test_the_curve_of_k_covers_the_measured_band(flames):
    left = plot.dispersion_fit(flames).axes[0]
    weighted = flames.reduced_thickness * flames.dispersion_weight
    assert drawn(left, weighted[1:], flames.emittance_particles[1:])
    microns, kelvin = np.linspace(1, 8, 4001), flames.mean_temperature[1:].mean().item()

    def over_the_band(x):
        depth, blackbody = x[:, None] * 14387.77 / (microns * kelvin), planck(microns, kelvin)
        return simpson(-np.expm1(-depth) * blackbody) / simpson(blackbody)

    assert curve_drawn(left, over_the_band)


def test_the_curve_of_k_is_eq_19_for_a_pyrometer_and_for_a_released_output(powder, released):
    for ds in (powder, released):
        assert curve_drawn(plot.dispersion_fit(ds).axes[0], lambda x: 1 - 15 / np.pi**4 * polygamma(3, 1 + x))


def test_the_fit_of_the_paths_k_has_its_own_points_and_curve(flames):
    top = plot.path_fit(flames).axes[0]
    assert drawn(top, [0.2, 0.4], flames.path_emittance_particles[1:])
    assert curve_drawn(top, lambda x: 1 - np.exp(-flames.path_absorption_constant.item() * 1e-6 * x))


@pytest.mark.parametrize("figure", [plot.path_fit, plot.absorption_fit])
def test_points_are_named_and_an_outlier_and_an_excluded_one_are_marked(wild, figure):
    top, bottom = figure(wild, "ash").axes
    names = {text.get_text(): text.xy[0] for text in top.texts if hasattr(text, "xy")}
    expected = {"ash 1": 0.2, "ash 2": 0.4, "ash 3 (excluded)": 0.6, "ash 4": 0.8, "ash 4 b (outlier)": 1.0}
    assert names == pytest.approx(expected | {"ash 6": 1.2})
    (hollow,) = (line for line in top.lines if line.get_markerfacecolor() == "white")
    assert hollow.get_xdata() == pytest.approx([0.6])
    assert sorted(bottom.lines[-1].get_xdata()) == pytest.approx([0.2, 0.4, 0.8, 1.0, 1.2])


def test_a_material_keeps_its_colour_and_marker_whatever_else_is_drawn(powder):
    def look(figure):
        (legend,) = figure.legends
        pairs = zip(legend.get_texts(), legend.legend_handles, strict=True)
        return {
            name: (line.get_color(), line.get_marker())
            for text, line in pairs
            for name in ("ash", "coal")
            if name in text.get_text()
        }

    both = look(plot.absorption_fit(powder))
    assert not set(both["ash"]) & set(both["coal"])
    assert look(plot.totals(powder)) == look(plot.dispersion_fit(powder)) == both
    for name, own in both.items():
        assert look(plot.path_fit(powder, name)) == look(plot.traverses(powder, f"{name} 1")) == {name: own}


@pytest.mark.parametrize("name", sorted(set(plot.__all__) - {"figures", "drift", "backlit"}))
def test_a_figure_is_drawn_on_the_users_axes_and_nowhere_else(example, name):
    figure = Figure()
    own, other = figure.subplots(2)
    draw = getattr(plot, name)
    choice = ["coal-20"] * ("measurements" in inspect.signature(draw).parameters)
    assert draw(example, *choice, ax=own) is figure
    assert own.has_data() and own.get_xlabel() and not other.has_data()
    assert figure.axes == [own, other] and not figure.legends and not figure.texts


def test_what_the_user_has_drawn_stays_in_view_and_in_the_legend(flames):
    axes = Figure().subplots()
    axes.plot([5, 90], [0.5, 0.9], label="my model")
    plot.totals(flames, "emittance_particles", ax=axes)
    assert drawn(axes, [20, 30], flames.emittance_particles[1:])
    assert (
        axes.get_xlim()[1] > 90
        and axes.get_ylim()[0] < flames.emittance_particles.min() < 0.9 < axes.get_ylim()[1]
    )
    assert {"my model", "with soot"} <= {text.get_text() for text in axes.get_legend().get_texts()}


def test_two_calls_on_the_users_axes_share_the_datasets_unit_and_are_both_named(flames):
    axes = Figure().subplots()
    plot.raw_scans(flames, "clean", ax=axes)
    plot.raw_scans(flames, "thick", ax=axes)
    assert axes.get_ylabel() == "Signal (V)" and drawn(axes, flames.wavelength, flames.scan_signal[0])
    assert axes.get_title().replace(" [check]", "") == "clean; thick and clean"


def test_xarray_plots_a_result_against_position(flames):
    (line,) = flames.emittance_total.plot(x="position", ax=Figure().subplots())
    assert line.get_xdata() == pytest.approx([0.1, 0.2, 0.3])


def test_the_budgets_bars_are_each_sources_share_of_the_result(flames):
    axes = plot.budget(flames, "thick").axes[0]
    labels = [label.get_text() for label in axes.get_yticklabels()]
    bars = dict(zip(labels, (ends[1, 0] for ends in axes.collections[0].get_segments()), strict=True))
    parts = 100 * flames.budget_emittance_total.loc["thick"] / flames.emittance_total.loc["thick"]
    assert bars["thermocouple.emissivity"] == pytest.approx(parts.loc["thermocouple.emissivity"].item())
    assert bars["thermocouple.diameter (assumed)"] == pytest.approx(parts.loc["thermocouple.diameter"].item())
    assert bars["combined"] == pytest.approx(np.linalg.norm(parts))


def test_any_measurement_of_a_crowd_can_be_asked_for(crowd):
    titles = [axes.get_title("left") for axes in plot.spectral_intensity(crowd, ["m199", "m3"]).axes]
    assert titles == ["m199 and m0", "m3 and m0"]


def test_a_figure_shows_in_a_notebook_and_leaves_the_users_settings(flames):
    with mpl.rc_context({"font.size": 30, "text.usetex": True}):
        picture = plot.fouling(flames, "thin")._repr_png_()
        assert mpl.rcParams["font.size"] == 30
    assert picture.startswith(b"\x89PNG") and picture == plot.fouling(flames, "thin")._repr_png_()


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda ds: plot.raw_scans(ds, "thik"), 'no measurement "thik".*thick'),
        (lambda ds: plot.absorption_fit(ds, "coal"), 'no material "coal"'),
        (lambda ds: plot.traverses(ds, ax=Figure().subplots()), 'one panel.*measurements="thin"'),
        (lambda ds: plot.totals(ds, ax=Figure().subplots(2)), "one matplotlib Axes"),
        (lambda ds: plot.totals(ds, "emittance_totl"), "emittance_total"),
        (plot.wavelength_fit, "nothing to draw"),
        (lambda ds: plot.drift([ds]), "two calibrations"),
        (lambda ds: plot.totals(ds.sel(measurement="thin")), "Select with a list"),
        (lambda ds: plot.totals("bench.nc"), "no reduction"),
    ],
)
def test_what_cannot_be_drawn_is_refused_in_words(flames, call, words):
    with pytest.raises(InputError, match=words):
        call(flames)


def test_the_measured_radiation_is_set_against_the_model(flames):
    excess = 100 * (flames.total_intensity / flames.modelled_intensity - 1).values
    axes = plot.modelled_totals(flames).axes[0]
    assert [label.get_text() for label in axes.get_yticklabels()] == ["clean", "thin", "thick"]
    assert all(drawn(axes, [excess[row]], [row]) for row in range(3))
    own = Figure().subplots()
    plot.modelled_spectra(flames, "thin", ax=own)
    model = flames.modelled_spectral_intensity.loc["thin"]
    assert drawn(own, flames.wavelength, model)
    assert drawn(own, flames.wavelength, flames.spectral_intensity.loc["thin"] - model)
