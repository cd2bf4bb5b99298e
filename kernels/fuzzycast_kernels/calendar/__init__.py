"""What the calendar does to a series: its holidays, its year and its month.

The effects multiply a series that is never negative, and are added to any other.

records     the tables of a calendar, and what is learned of it
coarse      a series by days or longer steps, which effects are learned from
gains       how much of each harmonic of a profile is season
profiles    the profile of one cycle
off_season  the zeros of a series that closes at the same time each year
cycles      learning the year and the month
marks       which periods each holiday acts on
regression  slopes that must each earn their size
holidays    learning the holidays
hours       learning how a holiday reshapes a day
effects     taking all that out of a series

Constants marked "tuned" were set on the hold-outs that docs/auto.md lists.
"""
