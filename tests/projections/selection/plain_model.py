"""The plain selection in fractions, written from its description and sharing no code with the product."""

from fractions import Fraction


def buffered(order, members, count, enter, stay):
    wanted = order[:enter] + [name for name in order[:stay] if name in members] + order
    return set(list(dict.fromkeys(wanted))[:count])


def shared_out(sizes, whole, cap):
    """The fewest of the largest at the cap, such that the rest fit under it. None if nothing does."""
    order = sorted(sizes, key=sizes.get, reverse=True)
    for count in range(len(order)):
        scale = (whole - count * cap) / sum(sizes[name] for name in order[count:])
        if sizes[order[count]] * scale <= cap:
            return {name: cap if at < count else sizes[name] * scale for at, name in enumerate(order)}
    return None


def capped(sizes, cap, above=None, total=None):
    weights = shared_out(sizes, Fraction(1), cap)
    if weights is None or above is None:
        return weights
    order, large = sorted(sizes, key=lambda name: (-sizes[name], name)), 0
    while order and weights[order[0]] > above and large + weights[order[0]] <= total:
        large += weights[order.pop(0)]
    if not order:
        return weights
    rest = shared_out({name: weights[name] for name in order}, 1 - large, above)
    return rest and weights | rest


def capped_in_groups(sizes, cap, groups, group_cap):
    """Holds one more group at its cap until none is over."""
    held = {}
    while True:
        free = {name: size for name, size in sizes.items() if name not in held}
        weights = shared_out(free, 1 - sum(held.values()), cap)
        over = [names for names in groups if weights and sum(weights.get(name, 0) for name in names) > group_cap]
        if not over:
            return weights and held | weights
        held |= shared_out({name: sizes[name] for name in over[0]}, group_cap, cap)
