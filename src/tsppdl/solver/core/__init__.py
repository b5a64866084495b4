"""Both exact methods use this state, these scaled costs, checkpoints and HiGHS."""
