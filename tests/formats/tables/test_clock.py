import pytest

from flamrad.errors import InputError


def log(*times):
    return "time;signal\n" + "".join(f"{time};1\n" for time in times)


@pytest.mark.parametrize(
    ("times", "seconds"),
    [
        (["23:59:59", "00:00:00", "00:00:01,5"], [0, 1, 2.5]),
        (["11:59:59 AM", "12:00:01 PM", "12:01 p.m."], [0, 2, 61]),
        (["11:59:59 PM", "12:00:01 AM"], [0, 2]),
        (["59:59.5", "00:00.0", "00:01"], [0, 0.5, 1.5]),
        (["6/03/2023 13:06:29:213", "6/03/2023 13:06:33:197"], [0, 3.984]),
        (["6/03/2023 23:59:59", "7/03/2023 00:00:01"], [0, 2]),
        (["3/6/23 23:59:59", "3/7/23 00:00:01"], [0, 2]),
        (["31.12.2023 23:59:59", "01.01.2024 00:00:01"], [0, 2]),
        (["29 Feb 2024 23:59", "1 Mar 2024 0:01"], [0, 120]),
        (["2024-03-31T01:59:59+01:00", "2024-03-31T03:00:00+02:00"], [0, 1]),
        (["10:00:02", "10:00:01", "10:00:00"], [2, 1, 0]),
    ],
)
def test_clock_times_become_elapsed_seconds(read, times, seconds):
    assert read(log(*times)) == (
        {"time": seconds, "signal": [1] * len(times)},
        {"time": "s", "signal": None},
        "",
    )


def test_a_date_in_its_own_column_carries_the_days(read):
    content = "Date Time Signal\n2024-03-05 10:00:00 1\n2024-03-06 11:00:00 2\n"
    assert read(content)[0]["time"] == [0, 25 * 3600]


def test_two_fields_need_units_to_say_what_they_are(read):
    content = log("12:30", "12:31")
    with pytest.raises(InputError, match="mm:ss"):
        read(content)
    assert read(content, units={"time": "mm:ss"})[0]["time"] == [0, 1]
    assert read(content, units={"time": "hh:mm"})[:2] == (
        {"time": [0, 60], "signal": [1, 1]},
        {"time": "s", "signal": None},
    )


def test_dates_that_read_both_ways_need_date_order(read):
    content = log("01/02/2024 10:00:00", "03/02/2024 10:00:00")
    with pytest.raises(InputError, match="date_order"):
        read(content)
    assert read(content, date_order="dmy")[0]["time"] == [0, 2 * 86400]
    assert read(content, date_order="mdy")[0]["time"] == [0, 60 * 86400]


@pytest.mark.parametrize("times", [("12:59:58", "12:59:59", "1:00:00"), ("02:59:58", "02:59:59", "02:00:00")])
def test_a_clock_that_turns_back_is_refused(read, times):
    with pytest.raises(InputError, match=r"line 4.*turns back"):
        read(log(*times))


def test_a_change_to_summer_time_is_noted(read):
    assert "line 5" in read(log("01:59:57", "01:59:58", "01:59:59", "03:00:00"))[2]


def test_a_number_among_clock_times_is_refused(read):
    with pytest.raises(InputError, match=r"line 3.*not a clock time"):
        read(log("10:00:00", "0.41668", "10:00:02"))
