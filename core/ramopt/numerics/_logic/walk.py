"""The one walk over gates, terms and nodes."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import TypeVar

Item = TypeVar("Item", bound=Hashable)


def inputs_first(top: Item, inputs: Callable[[Item], Iterable[Item]]) -> Iterator[Item]:
    """Everything under `top` once, each after its inputs. There is no recursion, so any depth will do."""
    seen, path = {top}, [(top, iter(inputs(top)))]
    while path:
        for item in path[-1][1]:
            if item not in seen:
                seen.add(item)
                path.append((item, iter(inputs(item))))
                break
        else:
            yield path.pop()[0]
