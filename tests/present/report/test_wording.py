import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from flamrad.present.report.contents import foremost
from flamrad.present.report.wording import interval, rounded, shortened, signed_percent


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (rounded(254_412, 2_380), "(2.544 ± 0.024) × 10⁵"),
        (rounded(-1.52e6, 2.08e6), "(−1.5 ± 2.1) × 10⁶"),
        (rounded(254_412), "2.544 × 10⁵"),
        (rounded(3.2e-7, 1e-8), "(3.20 ± 0.10) × 10⁻⁷"),
        (rounded(0.5912, 0.0199), "0.591 ± 0.020"),
        (rounded(math.nan), "–"),
        (interval(218_012, 262_449, 11_300, 5), "(2.18 to 2.62) × 10⁵"),
        (interval(-1234, 5678, 1700, 0), "−1200 to 5700"),
        (interval(218_012, 218_012, 0, 5), "(2.180 to 2.180) × 10⁵"),
        (interval(math.nan, math.nan, math.nan, 0), "–"),
        (signed_percent(-0.0273), "−2.7 %"),
        (signed_percent(-1e-5), "0.0 %"),
    ],
)
def test_numbers_are_rounded_to_match_their_uncertainty(text, expected):
    assert text == expected


@given(st.text("aé火$ \n\t\x00\u202e"), st.integers(3, 40))
def test_a_shortened_name_fits_and_is_printable(name, most):
    short = shortened(name, most)
    assert len(short) == min(len(name), most) and short.isprintable()


@given(st.lists(st.integers(0, 3)), st.integers(1, 12))
def test_nothing_is_shown_in_place_of_something_graver(ranks, most):
    chosen = foremost(dict(enumerate(ranks)), most)
    assert len(set(chosen)) == len(chosen)
    assert [ranks[index] for index in chosen] == sorted(ranks)[:most]
