"""Auto's views of a series, its members and their weights.

table      the columns and codes of a table of members
views      the transformed series that members model
analogues  members that regress on the nearest windows
smoothing  members that smooth exponentially
orbits     members that follow a nonlinear law, a step at a time
pool       running a whole table, and combining its forecasts
signs      what tells how far a forecast will miss
matching   a rule for each step, from past times with like covariates
"""
