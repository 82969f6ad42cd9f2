"""A quick seeded run of tests/fuzzing.py."""

from fuzzing import SOUND, try_one

FOUND_FAULTS = (87, 1033, 1425, 2358, 6448, 7507)  # seeds of a long run


def test_a_damaged_file_gives_a_result_or_our_own_error(tmp_path):
    """Any exception but an InputError, and any warning from NumPy, fails the test."""
    for seed in (*range(6 * len(SOUND)), *FOUND_FAULTS):
        try_one(seed, tmp_path / f"seed-{seed}")
