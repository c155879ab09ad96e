"""Slow, plain definitions to compare the package with. They share no code with it.

A tree is a taxon's name or a tuple of trees. Nodes are listed children first, as in Newick.
"""

import math
import statistics
from collections import Counter
from fractions import Fraction
from functools import cache, lru_cache
from itertools import combinations_with_replacement, count, product


def newick(tree, length=lambda: ""):
    def text(node):
        inner = node if isinstance(node, str) else f"({','.join(map(text, node))})"
        return inner + length()

    return text(tree) + ";"


@lru_cache(maxsize=64)
def flatten(tree):
    """Each node's parent (None for the root) and set of taxa, and whether it is a tip."""
    parents, clades, is_tip = [], [], []

    def visit(node):
        children = [] if isinstance(node, str) else [visit(child) for child in node]
        for child in children:
            parents[child] = len(parents)
        parents.append(None)
        clades.append(frozenset().union(*(clades[c] for c in children)) or frozenset([node]))
        is_tip.append(not children)
        return len(parents) - 1

    visit(tree)
    return parents, clades, is_tip


def taxa(tree):
    return [tree] if isinstance(tree, str) else [name for child in tree for name in taxa(child)]


@cache
def _shapes(tips, unary):
    """All shapes with this many tips and single-child nodes."""
    found = {""} if (tips, unary) == (1, 0) else set()
    if unary:
        found |= {(shape,) for shape in _shapes(tips, unary - 1)}
    parts = [(t, u) for t in range(1, tips) for u in range(unary + 1)]
    for degree in range(2, tips + 1):
        for sizes in combinations_with_replacement(parts, degree):
            if tuple(map(sum, zip(*sizes))) == (tips, unary):
                for children in product(*(_shapes(*size) for size in sizes)):
                    found.add(tuple(sorted(children, key=repr)))
    return sorted(found, key=repr)


def named(shape):
    numbers = count(1)

    def name(node):
        return tuple(map(name, node)) if node else f"t{next(numbers)}"

    return name(shape)


def all_trees(tips, unary=0):
    return [named(shape) for shape in _shapes(tips, unary) if shape]


def is_binary(tree):
    return isinstance(tree, str) or (len(tree) == 2 and all(map(is_binary, tree)))


def caterpillar(tips):
    """As Newick, since it is too deep to recurse over."""
    return "(" * (tips - 1) + "t1" + "".join(f",t{tip})" for tip in range(2, tips + 1)) + ";"


def balanced(height):
    shape = ""
    for _ in range(height):
        shape = (shape, shape)
    return named(shape)


def random_tree(names, rng, most_children=2):
    nodes = list(names)
    while len(nodes) > 1:
        rng.shuffle(nodes)
        joined = rng.randint(2, min(most_children, len(nodes)))
        nodes[:joined] = [tuple(nodes[:joined])]
    return nodes[0]


def random_rows(names, width, rng, symbols="00111?"):
    return {name: "".join(rng.choices(symbols, k=width)) for name in names}


def all_characters(names, symbols):
    """An alignment that has every possible column once."""
    columns = list(product(symbols, repeat=len(names)))
    return {name: "".join(column[row] for column in columns) for row, name in enumerate(names)}


def all_labelings(tree):
    """Every assignment of 0 and 1 to the nodes: the states, the tips' states, gains and losses."""
    parents, _, is_tip = flatten(tree)
    for states in product((0, 1), repeat=len(parents)):
        steps = [state - (0 if up is None else states[up]) for state, up in zip(states, parents)]
        tips = "".join(str(state) for state, tip in zip(states, is_tip) if tip)
        yield states, tips, steps.count(1), steps.count(-1)


def fillings(column, missing):
    options = [
        symbol if symbol != "?" else "0" if missing == "absent" else "01" for symbol in column
    ]
    return map("".join, product(*options))


def label(tree, column, missing):
    """One site's states, straight from the definition. `column` maps taxa to 0, 1 or ?."""
    parents, clades, _ = flatten(tree)
    present = {name for name, symbol in column.items() if symbol == "1"}
    unknown = {name for name, symbol in column.items() if symbol == "?" and missing == "unknown"}
    states = [0] * len(parents)
    if present:
        birth = next(node for node, clade in enumerate(clades) if present <= clade)
        states[birth] = 1
        for node in reversed(range(birth)):
            kept = bool(clades[node] & present) or clades[node] <= unknown
            states[node] = int(kept and states[parents[node]])
    return states


def changes(tree, states):
    """For each node: 1 for a gain on its branch, -1 for a loss, else 0."""
    parents = flatten(tree)[0]
    return [state - (0 if up is None else states[up]) for state, up in zip(states, parents)]


def sankoff(tree, column, missing):
    """The fewest changes."""

    def costs(node):
        if isinstance(node, str):
            allowed = set(fillings(column[node], missing))
            return [0 if state in allowed else math.inf for state in "01"]
        below = [costs(child) for child in node]
        return [sum(min(cost[state], cost[1 - state] + 1) for cost in below) for state in (0, 1)]

    return min(costs(tree))


def spread(values):
    """The mean, the median and the ends of the 95% HPD."""
    ordered = sorted(values)
    held = (95 * len(ordered) + 50) // 100
    windows = [
        (ordered[start], ordered[start + held - 1]) for start in range(len(ordered) - held + 1)
    ]
    low, high = min(windows, key=lambda window: window[1] - window[0])
    return statistics.fmean(ordered), statistics.median(ordered), low, high


def label_with_cost(tree, column, missing, cost):
    """One site's states under a gain cost. Each choice is scored as (cost, gains, nodes at 1)."""
    nothing, gain, loss = (0, 0, 0), (Fraction(str(cost)), 1, 0), (1, 0, 0)

    def add(*scores):
        return tuple(map(sum, zip(*scores)))

    def best(options, above):
        steps = {(0, 1): gain, (1, 0): loss}
        return min(
            (add(score, steps.get((above, state), nothing)), states)
            for state, (score, states) in options.items()
        )

    def options(node):
        if isinstance(node, str):
            return {int(s): ((0, 0, int(s)), [int(s)]) for s in fillings(column[node], missing)}
        below = [options(child) for child in node]
        found = {}
        for state in (0, 1):
            chosen = [best(each, state) for each in below]
            states = [each for _, inner in chosen for each in inner]
            found[state] = add((0, 0, state), *(score for score, _ in chosen)), [*states, state]
        return found

    return best(options(tree), 0)[1]


def origins(tree, states, column):
    """The gain that each taxon with a 1 comes from."""
    parents, clades, is_tip = flatten(tree)
    found = {}
    for tip in (node for node in range(len(parents)) if is_tip[node]):
        (name,) = clades[tip]
        if column[name] == "1":
            found[name] = _top(parents, states, tip)
    return found


def birth(tree, states, column, order):
    """The gain with most carriers; then with the first taxon of `order`; then the highest."""
    clades, carriers = flatten(tree)[1], Counter(origins(tree, states, column).values())
    return max(
        carriers,
        key=lambda node: (carriers[node], -min(map(order.index, clades[node])), node),
        default=-1,
    )


def losses_to_join(tree, states, column, missing, gain):
    """The fewest further losses, over all ways to turn on a path from `gain` to another gain."""
    parents, clades, _ = flatten(tree)
    steps = changes(tree, states)

    def upwards(node):
        return [node] + ([] if parents[node] is None else upwards(parents[node]))

    def losses(states):
        blank = {name for name in column if column[name] == "?" and missing == "unknown"}
        return sum(s == -1 and not c <= blank for s, c in zip(changes(tree, states), clades))

    extra = []
    for other in (node for node, step in enumerate(steps) if step == 1 and node != gain):
        one, two = upwards(gain), upwards(other)
        path = (set(one) ^ set(two)) | {min(set(one) & set(two))}
        joined = [int(state or node in path) for node, state in enumerate(states)]
        # A path that runs through a third gain is no shorter than the path to that gain.
        if changes(tree, joined).count(1) == steps.count(1) - 1:
            extra.append(losses(joined) - losses(states))
        else:
            alone = [
                int(s and _top(parents, states, n) in (gain, other)) for n, s in enumerate(states)
            ]
            both = [int(state or node in path) for node, state in enumerate(alone)]
            extra.append(losses(both) - losses(alone))
    return min(extra)


def _top(parents, states, node):
    while parents[node] is not None and states[parents[node]]:
        node = parents[node]
    return node


def credibility(tree, trees):
    """The product of its clades' frequencies, with a polytomy's own for each clade that it lacks."""
    frequency = Counter(feature for each in trees for feature in set(_features(each)))
    return math.prod(frequency[feature] for feature in _features(tree))


@lru_cache(maxsize=4096)
def _features(node):
    if isinstance(node, str):
        return []
    own = [frozenset(taxa(node))]
    polytomy = [frozenset(frozenset(taxa(child)) for child in node)] * (len(node) - 2)
    return own + polytomy + [each for child in node for each in _features(child)]


def weighted_labelings(tree, for_gain, for_loss, gain, loss, odds=None):
    """Every assignment of states with its tips and its probability, at one pair of rates.

    `odds` has factors for the odds of a gain and of a loss on each branch, and then one for the root.
    """
    parents = flatten(tree)[0]
    odds = odds or [*[(1, 1)] * (len(parents) - 1), 1]
    for states, tips, _, _ in all_labelings(tree):
        chance = (gain * odds[-1] if states[-1] else loss) / (gain * odds[-1] + loss)
        for node, parent in enumerate(parents[:-1]):
            up, down = gain * for_gain[node], loss * for_loss[node]
            change = (down if states[parent] else up) / (up + down) * -math.expm1(-up - down)
            change, stay = change * odds[node][states[parent]], 1 - change
            chance *= (change if states[node] != states[parent] else stay) / (change + stay)
        yield states, tips, chance


def evolved(tips, sites, rng, gain=0.02, loss=0.15):
    """A Newick tree, its taxa's rows, and every node's true states, from the two-state model."""
    tree = random_tree([f"t{tip}" for tip in range(tips)], rng)
    parents, clades, is_tip = flatten(tree)
    lengths = [rng.uniform(0.5, 1.5) for _ in parents]
    share = gain / (gain + loss)
    states = [[rng.random() < share for _ in range(sites)]] * len(parents)
    for node in reversed(range(len(parents) - 1)):
        kept = math.exp(-(gain + loss) * lengths[node])
        states[node] = [
            s if rng.random() < kept else rng.random() < share for s in states[parents[node]]
        ]
    rows = {
        min(clade): "".join("01"[state] for state in row)
        for clade, row, tip in zip(clades, states, is_tip)
        if tip
    }
    written = iter(lengths)
    return newick(tree, lambda: f":{next(written)}"), rows, states
