"""The tests for a seasonal period, by NumPy's transforms."""

import numpy as np

_MAX_SAMPLES = 20_000
_CYCLES_READ = 4
_MIN_SAMPLES = 8
_MAX_SEASONS = 2
_SHORTLIST = 6
_DECIMALS = 6

_NOTHING_BUT_TREND = 1e-9
_NOTHING_BUT_SEASONS = 1e-6
_DAMPING = 1e-12
_CLIP = 4

_LEAST_VARIANCE = 1e-9
_SEARCH_PRICE = 2.0
_SEARCH_EVIDENCE = 6
_CALENDAR_PRICE = 1.2
_CALENDAR_EVIDENCE = 1

_LONG_PERIOD = 24
_HIGH_HARMONIC = 3
_MUCH_POWER = 0.3

_CYCLES_TO_JUDGE_DRIFT = 20
_DRIFT_PARTS = 4
_LEAK_DIVISOR = 10
_LEAST_INNER_CYCLES = 5


def _remainder(x, period):
    """The series less the mean of each phase."""
    phases = np.arange(len(x)) % period
    means = np.bincount(phases, weights=x) / np.bincount(phases)
    return x - means[phases]


def _without_seasons(x, periods):
    for period in periods:
        x = _remainder(x, period)
    return x


def _without_trend(x):
    """The series less its least-squares line."""
    time = np.arange(len(x)) - (len(x) - 1) / 2
    centred = x - x.mean()
    slope = (time @ centred) / (time @ time)
    return centred - time * slope


def _without_autocorrelation(x, found):
    """The series, one value shorter, less any positive autocorrelation that seasons leave."""
    rest = _without_seasons(x, found)
    correlation = float((rest[1:] @ rest[:-1]) / (rest @ rest + _DAMPING * (x @ x)))
    innovations = x[1:] - max(correlation, 0) * x[:-1]
    return innovations - innovations.mean()


def _whitened(y, found):
    """The series less its trend, seasons and first autocorrelation, standardised and clipped.

    It is all zeros where nothing is left. A positive series is taken in logs.
    """
    values = np.log(y) if y.min() > 0 else y
    detrended = _without_trend(values)
    spread = detrended.std()
    if spread <= _NOTHING_BUT_TREND * np.abs(values).max():
        return np.zeros(len(y) - 1)

    x = _without_autocorrelation(detrended, found)
    x = _without_seasons(x, found)
    if x.std() <= _NOTHING_BUT_SEASONS * spread:
        return np.zeros(len(y) - 1)

    limit = _CLIP * x.std()
    x = x.clip(-limit, limit)
    deviation = x.std()
    if deviation == 0:
        return x - x.mean()
    return (x - x.mean()) / deviation


def _evidence(x, period, found, price):
    """Twice the log-likelihood that seasonal means add, less `price` for each new one."""
    rest = _remainder(x, period)
    floor = _LEAST_VARIANCE * len(x)
    log_ratio = float(np.log((x @ x + floor) / (rest @ rest + floor)))

    known_divisors = [known for known in found if period % known == 0]
    new_means = period - max(known_divisors, default=1)
    return (len(x) - period) * log_ratio - price * new_means


def _rough_gains(x, periods):
    """How much each period's means would explain, from the autocovariances at its multiples."""
    size = len(x)
    power = np.abs(np.fft.rfft(x, 2 * size)) ** 2  # padded, so that lags do not wrap around
    covariances = np.fft.irfft(power)[:size] / (x @ x) * size

    # The multiples of all periods lie end to end, each with the index of the period that owns it.
    counts = (size - 1) // periods
    owners = np.repeat(np.arange(len(periods)), counts)
    starts = np.cumsum(counts) - counts
    multipliers = np.arange(len(owners)) - starts[owners] + 1
    lags = periods[owners] * multipliers

    sums = np.bincount(owners, weights=covariances[lags])
    return periods * (2 * sums / size - 0.5)


def _shortlist(x):
    """The periods with the greatest rough gains, and their divisors, in rising order."""
    periods = np.arange(2, (len(x) + 1) // 2)
    gains = _rough_gains(x, periods).round(_DECIMALS)
    ranking = np.argsort(-gains, kind="stable")
    best = periods[ranking[:_SHORTLIST]]
    divides_one = (best[:, None] % periods == 0).any(axis=0)
    return periods[divides_one].tolist()


def _is_leak(period, found):
    """Whether a period lies just beside a multiple of a season, which leaks if its size varies."""
    for season in found:
        distance = min(period % season, -period % season)
        if 0 < distance <= season // _LEAK_DIVISOR:
            return True
    return False


def _repeats_something_shorter(x, period):
    """Whether the period's pattern is a few cycles of a shorter wave."""
    if period <= _LONG_PERIOD:
        return False
    cycles = len(x) // period
    pattern = x[-cycles * period :].reshape(cycles, period).mean(axis=0)
    power = np.abs(np.fft.rfft(pattern)) ** 2
    loudest = int(power.argmax())
    if loudest <= _HIGH_HARMONIC:
        return False
    peak_power = power[loudest - 1 : loudest + 2].sum()  # with the harmonic on each side
    return bool(peak_power > _MUCH_POWER * power.sum())


def _keeps_its_phase(x, period):
    """Whether all parts of the series agree on the pattern. A short series is trusted."""
    cycles = len(x) // period
    if cycles < _CYCLES_TO_JUDGE_DRIFT:
        return True
    cycles_a_part = cycles // _DRIFT_PARTS
    latest = x[-_DRIFT_PARTS * cycles_a_part * period :]
    patterns = latest.reshape(_DRIFT_PARTS, cycles_a_part, period).mean(axis=1)
    patterns -= patterns.mean(axis=1, keepdims=True)
    return bool((patterns @ patterns.T > 0).all())


def _is_season(x, period, found):
    """Whether a period with enough evidence is a season, rather than a wave that happens to fit."""
    if found and period % found[0] == 0:
        return True
    return not _repeats_something_shorter(x, period) and _keeps_its_phase(x, period)


def _strongest_season(x, scores, found):
    """The season with the highest of the `scores`, if any has enough. Ties go to the shortest."""
    enough = _SEARCH_EVIDENCE + 2 * np.log(len(x))
    ranked = sorted(scores, key=lambda period: -round(scores[period], _DECIMALS))
    for period in ranked:
        if scores[period] >= enough and _is_season(x, period, found):
            return period
    return None


def _inner_or_whole(x, scores, whole):
    """The best season within `whole` if it explains over half as much, or else `whole`.

    A week also explains the day, which comes first if it does most of the work.
    """
    divisors = [
        period for period in scores if whole % period == 0 and whole >= _LEAST_INNER_CYCLES * period
    ]
    if not divisors:
        return whole
    inner = max(divisors, key=lambda period: round(scores[period], _DECIMALS))
    left_by_whole = np.square(_remainder(x, whole)).sum()
    left_by_inner = np.square(_remainder(x, inner)).sum()
    if x @ x + left_by_whole > 2 * left_by_inner:
        return inner
    return whole


def _next_season(y, found):
    """The season that shows most once those `found` are taken out, if there is one."""
    x = _whitened(y, found)
    if not x.any():
        return None
    periods = [period for period in _shortlist(x) if not _is_leak(period, found)]
    scores = {period: _evidence(x, period, found, _SEARCH_PRICE) for period in periods}
    season = _strongest_season(x, scores, found)
    if season is None or found:
        return season
    return _inner_or_whole(x, scores, season)


def _shows_in_means(y, period, inner):
    """Whether the means of an `inner` season's cycles repeat, as those of days do in a week.

    Whitening hides a change of level that lasts for hundreds of steps.
    """
    cycles = len(y) // inner
    if period % inner or cycles < _MIN_SAMPLES:
        return False
    means = y[-cycles * inner :].reshape(cycles, inner).mean(axis=1)
    return _evidence(_whitened(means, []), period // inner, [], _SEARCH_PRICE) > _SEARCH_EVIDENCE


def seasons_among(y, candidates):
    """The candidates that show even weakly: a calendar already makes them likely."""
    candidates = sorted(candidates)
    y = y[-max(_MAX_SAMPLES, _CYCLES_READ * max(candidates, default=0)) :]
    longest = (len(y) - 1) * 2 // 3  # the whitened series must hold a cycle and a half
    found = []
    for period in candidates:
        if not 2 <= period <= longest:
            continue
        x = _whitened(y, found)
        shows = _evidence(x, period, found, _CALENDAR_PRICE) > _CALENDAR_EVIDENCE
        if shows or (found and _shows_in_means(y, period, inner=found[-1])):
            found.append(period)
    return tuple(found)


def find_seasons(y):
    """The seasonal periods of `y`, shortest first: none, one or two. Each needs over two cycles.

    A period is taken if means for its phases explain more of the whitened series than chance would.
    """
    y = y[-_MAX_SAMPLES:]
    if len(y) < _MIN_SAMPLES:
        return ()
    found = []
    while len(found) < _MAX_SEASONS:
        season = _next_season(y, found)
        if season is None or season in found:
            break
        found.append(season)
    return tuple(sorted(found))
