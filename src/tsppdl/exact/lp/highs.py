"""HiGHS as the search uses it."""

from typing import Any

import highspy


def quiet_highs() -> Any:
    """On one thread, and with no presolve, which would cost each solve its basis."""
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("presolve", "off")
    highs.setOptionValue("threads", 1)
    if highs.run() == highspy.HighsStatus.kError:
        # Another model in this process has fixed the thread pool at a different size.
        highs.resetGlobalScheduler(True)
    return highs
