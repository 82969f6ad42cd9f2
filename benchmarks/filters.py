"""What scipy.ndimage would cost in place of signals/smoothing.py.

    python benchmarks/filters.py

The filters themselves take a few milliseconds of a reduction either way, so the cost is that of the import.
"""

import subprocess
import sys
from statistics import median

from reduction import IMPORTS

TIMED = f"""
from time import process_time
{IMPORTS}
before = process_time()
import scipy.ndimage
print(process_time() / before - 1)
"""

if __name__ == "__main__":
    shares = [float(subprocess.check_output([sys.executable, "-c", TIMED])) for _ in range(5)]
    print(f"scipy.ndimage adds {median(shares):.1%} to the processor time of the imports")
