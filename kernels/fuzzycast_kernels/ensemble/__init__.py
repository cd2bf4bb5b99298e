"""Auto's views of a series, its members and their weights. The kernels take a batch of series.

runs        what to forecast, and by which members
table       the columns and codes of a table of members
views       the transformed series that members model
analogues   members that fit a `regression` to the nearest windows, which `likeness` finds
smoothing   members that smooth exponentially
pool        running a whole table
orbits      members that follow a nonlinear law, a step at a time
trials      the members' weights
blending    their combined forecast
first_year  holding that after a late surge that may be a season
settling    its limits, and bulk orders
signs       what tells how far a forecast will miss
spread      how far, by a small network
quantiles   the quantiles, from that or from recent orders
matching    a rule for each step, from past times with like covariates
"""
