"""Seeded queries of every kind, about any day and as known at any position."""

from contextlib import suppress

from indexledger import CalculationError, InputError

REFUSALS = (CalculationError, InputError)


class Questions:
    """It asks twins, which compare the answers themselves."""

    def __init__(self, twins, random, variants, instruments):
        """`variants` are by index."""
        self.twins, self.random, self.variants, self.instruments = twins, random, variants, sorted(instruments)

    def ask_some(self, days, count):
        """Yields the kind of each that was answered, and not refused."""
        for _ in range(count):
            kind, verb, arguments, options = self._draw(days)
            with suppress(*REFUSALS):
                getattr(self.twins, verb)(*arguments, **options)
                yield kind + " as known before" * ("known_at" in options)

    def ask_up_to(self, index, day):
        """Kept results can answer this without any calculation, which would hide that a day too many was kept."""
        with suppress(*REFUSALS):
            self.twins.levels(index, variant=self.random.choice(self.variants[index]), to=day, detail=True)

    def ask_for_every_level(self):
        for index, variants in self.variants.items():
            for variant in variants:
                for published in (False, True):
                    with suppress(*REFUSALS):
                        self.twins.levels(index, variant=variant, detail=True, published=published)

    def _draw(self, days):
        random, head = self.random, self.twins.position
        index = random.choice(list(self.variants))
        day, other = (random.choice(random.choice([days, days[-4:]])) for _ in range(2))
        of, span = {"variant": random.choice(self.variants[index])}, {"start": min(day, other), "to": max(day, other)}
        span = random.choice([{}, span, {"start": day}, {"to": day}])
        earlier = random.choice([random.randint(head // 4 + 1, head), max(head - random.randint(0, 6), 1)])
        filters = [{"index": index}, {"instrument": random.choice(self.instruments)}, {"date": day}, {"waiting": True}]
        filters += [{"kind": random.choice(["action", "closes", "void", "publication"])}, {"position": earlier}]
        kind, verb, arguments, options = random.choice(
            [
                *[("levels", "levels", [index], of | span | {"detail": True})] * 4,
                *[("published", "levels", [index], of | span | {"detail": True, "published": True})] * 2,
                *[("holdings", "holdings", [index, day], of | {"next": random.random() < 0.2})] * 2,
                *[("explain", "explain", [index, day], of | {"published": random.random() < 0.3})] * 2,
                *[("check", "check", random.choice([[], [index]]), random.choice([{}, {}, {"to": day}]))] * 3,
                *[("log", "log", [], random.choice(filters) | random.choice([{}, {"last": 5}]))] * 2,
                ("diff", "diff", [index, earlier], of),
                ("indices", *random.choice([("list_indices", []), ("show_index", [index])]), {}),
                ("dry run", random.choice(["restate", "publish"]), [index], {"dry_run": True}),
            ]
        )
        if kind != "dry run" and random.random() < 0.3:
            options = options | {"known_at": random.choice([earlier, earlier, other])}
        return kind, verb, arguments, options
