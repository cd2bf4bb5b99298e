"""The layout of a table of members: a float matrix with one row for each member.

Saved models hold such tables, so no column and no code may change its number.
"""

# The columns. The first four belong to analogues, and are otherwise zero unless noted.
WINDOW = 0  # on a smoothed level, a fixed memory in place of fitted constants and a drift
CENTER = 1
NEIGHBORS = 2
INTERCEPT = 3  # the share of the intercept that is kept; one half keeps half the drift
PARAMETER = 4  # its meaning depends on the kind, as listed below
KIND = 5
LOG = 6  # 1 if the member models logs wherever the series is positive
TREATMENT = 7
PERIOD = 8
COLUMNS = 9

# The codes of KIND.
ANALOGUE = 0  # a ridge regression on the nearest windows; PARAMETER is the ridge
DRIFTING = 1  # a smoothed level; PARAMETER is the share of the series' slope added each step
DAMPED = 2  # a smoothed level and trend; PARAMETER is the factor that shrinks the trend each step
REPEATING = 3  # the last PERIOD values again; PARAMETER is not used
KINDS = 4

# The codes of CENTER: what is subtracted from a window and from its targets.
NONE = 0
MEAN = 1  # the window's mean
LAST = 2  # the window's last value

# The codes of TREATMENT: how the season is taken out.
PLAIN = 0  # not at all
INDICES = 1  # by subtracting an index for each phase
DIFFERENCES = 2  # by subtracting the value one period before
TREATMENTS = 3
