"""One job is served each day, between its arrival and its deadline. An award is a day.

The auction is that of Hajiaghayi, Kleinberg, Mahdian and Parkes (2005).
"""

from collections.abc import Mapping, Sequence

from spacheck.core.numbers import Amount
from spacheck.domains.scalar.mechanisms.textbook import Amounts, Lists, highest_first

Days = Sequence[int]


def served_in_time(bid: Amount, arrival: int, deadline: int, award: int) -> Amount:
    return bid if arrival <= award <= deadline else 0


def within_true_stay(true: Mapping[str, int], claimed: Mapping[str, int]) -> bool:
    return true["arrival"] <= claimed["arrival"] and claimed["deadline"] <= true["deadline"]


def one_job_a_day(quantities: Sequence[int | None]) -> bool:
    days = [day for day in quantities if day is not None]
    return len(days) == len(set(days))


def schedule(order: Sequence[int], arrival: Days, deadline: Days) -> dict[int, int]:
    """Each day's job: the first in the order that is there, and not yet served."""
    jobs: dict[int, int] = {}
    for day in range(max(deadline) + 1):
        for i in order:
            if arrival[i] <= day <= deadline[i] and i not in jobs.values():
                jobs[day] = i
                break
    return jobs


def online_greedy(bids: Amounts, arrival: Days, deadline: Days) -> Lists:
    """A winner pays the lowest bid that would be served during its stay, were it absent."""
    order = highest_first(bids)
    days: list[int | None] = [None] * len(bids)
    payments: list[Amount] = [0] * len(bids)
    for day, i in schedule(order, arrival, deadline).items():
        rivals = schedule([j for j in order if j != i], arrival, deadline)
        stay = range(arrival[i], deadline[i] + 1)
        days[i] = day
        payments[i] = min(bids[rivals[each]] if each in rivals else 0 for each in stay)
    return days, payments


def priced_on_the_day(bids: Amounts, arrival: Days, deadline: Days) -> Lists:
    """A winner pays the second price of its day, so it gains by arriving on a quieter one."""
    days, payments = online_greedy(bids, arrival, deadline)
    for i, day in enumerate(days):
        if day is not None:
            unserved = [j for j, other in enumerate(days) if other is None or other > day]
            there = [bids[j] for j in unserved if arrival[j] <= day <= deadline[j]]
            payments[i] = max(there, default=0)
    return days, payments


def weighted(bids: Amounts, arrival: Days, deadline: Days, weights: Amounts) -> Lists:
    days, scores = online_greedy([b * w for b, w in zip(bids, weights)], arrival, deadline)
    return days, [score / weight for score, weight in zip(scores, weights)]


def urgent_first(bids: Amounts, arrival: Days, deadline: Days) -> Lists:
    """The bid of a job that stays for one day counts 10% more."""
    weights = [1.1 if first == last else 1 for first, last in zip(arrival, deadline)]
    return weighted(bids, arrival, deadline, weights)


def newest_first(bids: Amounts, arrival: Days, deadline: Days) -> Lists:
    """A bid counts 1% more for each day later that it arrives."""
    return weighted(bids, arrival, deadline, [1.01**day for day in arrival])


def a_day_late(bids: Amounts, arrival: Days, deadline: Days) -> Lists:
    """A job is dropped only after the day that follows its deadline."""
    return online_greedy(bids, arrival, [day + 1 for day in deadline])


def not_before_arrival(true: Mapping[str, int], claimed: Mapping[str, int]) -> bool:
    return true["arrival"] <= claimed["arrival"]
