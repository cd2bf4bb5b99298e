"""What a series is like, and what must be taken out of it before Auto's members see it.

batch       many series in one array, which is how Auto's kernels take them
lifetime    the zeros before a series began, and since it stopped
character   the sorts of series: intermittent, a running total, a walk
spikiness   whether a series has the spikes of a price, which are squeezed
outliers    lone spikes
bulk        spikes that are orders
breaks      abrupt changes of level
cleaning    taking out those three
whitening   what is left of a series to judge a period by
seasons     the tests for a period
detection   the seasons that Auto uses

Constants marked "tuned" were set on the hold-outs that docs/auto.md lists.
"""
