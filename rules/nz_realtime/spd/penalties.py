"""SPD's price for each way of breaking its programme, and its small costs that break ties.

All are in dollars a MW. They are fixed in SPD's formulation, and no case file holds them.
"""

BUS = 500_000.0
BRANCH = 600_000.0
BRANCH_CONSTRAINT = 650_000.0
MARKET_CONSTRAINT = 700_000.0
RAMP = 850_000.0
RESERVE_CE = 100_000.0
RESERVE_ECE = 800_000.0

MOVEMENT = 0.0005
SHARED_FREE_RESERVE = 0.00001
SHARED_RESERVE = 0.00002
SHARED_COVER = 0.00003
UNEQUAL_SHARES = 0.0001
"""The cost of a whole unit of difference between the shares that two tied tranches clear."""
