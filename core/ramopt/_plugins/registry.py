"""What the installed plugins offer, and which of them had to be skipped."""

import functools
import importlib.metadata
import os
import threading
import traceback
from collections.abc import Callable, Collection, Iterable
from typing import Any

import attrs

from ramopt._errors import BrokenContractError, InputError, suggest
from ramopt._plugins.first_release import FIRST_RELEASE_NAMES
from ramopt._plugins.loading import UnfitPluginError, load_plugin
from ramopt._plugins.waiting import Waiting
from ramopt.laws import Law
from ramopt.laws._family import FAMILY

SWITCH = "RAMOPT_DISABLE_PLUGINS"


@attrs.frozen
class Plugin:
    name: str
    distribution: str
    version: str
    module: str

    @classmethod
    def of(cls, entry_point: importlib.metadata.EntryPoint) -> "Plugin":
        source = entry_point.dist
        distribution, version = _name_and_version(source) if source else ("", "")
        return cls(entry_point.name, distribution, version, entry_point.value.partition(":")[0])

    def __str__(self) -> str:
        return f'plugin "{self.name}" ({self.distribution} {self.version})'


@functools.lru_cache(maxsize=8)
def _name_and_version(distribution: importlib.metadata.Distribution) -> tuple[str, str]:
    """Each look at a distribution's metadata parses its whole README."""
    metadata = distribution.metadata
    return metadata["Name"], metadata["Version"]


@attrs.frozen
class Offer:
    role: str
    name: str
    thing: Any
    plugin: Plugin

    @property
    def yields(self) -> bool:
        """A name that ramopt took later must not break a user's plugin that had it first."""
        return self.plugin.distribution == "ramopt" and self.name not in FIRST_RELEASE_NAMES.get(
            self.role, ()
        )


@attrs.frozen
class Skipped:
    plugin: Plugin
    reason: str
    error: BaseException | None = None

    def __str__(self) -> str:
        return f"The {self.plugin} was skipped: {self.reason}."


class Registry:
    def __init__(
        self, entry_points: Iterable[importlib.metadata.EntryPoint], disabled: Collection[str] = ()
    ) -> None:
        core = Plugin("core", "ramopt", importlib.metadata.version("ramopt"), "ramopt.laws")
        self._offers = [Offer("law", name, kind, core) for name, kind in FAMILY.items()]
        self.skipped: list[Skipped] = []
        self._waiting: dict[Plugin, Waiting] = {}
        self._asked: set[tuple[str, str]] = set()
        self._lock = threading.RLock()
        for entry_point in sorted(entry_points, key=lambda point: point.name):
            plugin = Plugin.of(entry_point)
            if plugin.name in disabled or plugin.distribution in disabled:
                self.skipped.append(Skipped(plugin, f"{SWITCH} switches it off"))
            elif plugin.distribution == "ramopt" and (waiting := Waiting.of(entry_point)):
                self._waiting[plugin] = waiting
            else:
                self._load(plugin, entry_point)

    def _load(self, plugin: Plugin, entry_point: importlib.metadata.EntryPoint) -> None:
        try:
            offers = [Offer(*found, plugin) for found in load_plugin(entry_point)]
        except UnfitPluginError as error:
            self.skipped.append(Skipped(plugin, str(error), error))
        except (Exception, SystemExit) as error:
            self.skipped.append(Skipped(plugin, f"{type(error).__name__}: {str(error).rstrip('.')}", error))
        else:  # the order must not depend on what was asked for first
            self._offers = sorted([*self._offers, *offers], key=lambda offer: offer.plugin.name)

    def _load_waiting(self, is_wanted: Callable[[Waiting], bool]) -> None:
        with self._lock:
            for plugin, waiting in list(self._waiting.items()):
                if is_wanted(waiting):
                    self._load(plugin, waiting.entry_point)
                    del self._waiting[plugin]

    def offers(self, role: str) -> list[Offer]:
        self._load_waiting(lambda waiting: waiting.may_offer(role))
        return self.offers_so_far(role)

    def offers_so_far(self, role: str) -> list[Offer]:
        """Those of all outside plugins, and of such of ramopt's own as have been needed."""
        offers = [offer for offer in self._offers if offer.role == role]
        kept = {offer.name for offer in offers if not offer.yields}
        return sorted((o for o in offers if not (o.yields and o.name in kept)), key=lambda offer: offer.name)

    def find(self, role: str, name: str) -> Any:
        if (role, name) not in self._asked:
            self._load_waiting(lambda waiting: waiting.may_offer(role, name))
            self._asked.add((role, name))
        found = [offer for offer in self._offers if offer.name == name and offer.role == role]
        found = [offer for offer in found if not offer.yields] or found
        if any(offer.thing is not found[0].thing for offer in found):
            rivals = " and the ".join(str(offer.plugin) for offer in found)
            raise InputError(
                f'the {rivals} both claim the {role} "{name}". Uninstall one, or name it in {SWITCH}.'
            )
        if not found:
            hint = suggest(name, [offer.name for offer in self.offers(role)])
            raise InputError(
                " ".join([f'no {role} named "{name}" is installed.', *map(str, self.skipped), hint])
            )
        return found[0].thing

    def offer_of(self, kind: type) -> Offer | None:
        if not any(offer.thing is kind and offer.plugin.distribution == "ramopt" for offer in self._offers):
            self._load_waiting(lambda waiting: waiting.may_define(kind))
        return next((offer for offer in self._offers if offer.thing is kind), None)

    def name_of(self, kind: type) -> str:
        offer = self.offer_of(kind)
        return offer.name if offer else kind.__name__

    def culprit(self, error: BaseException) -> Plugin | None:
        """The plugin whose code was running, innermost first, when the error came."""
        self._load_waiting(lambda _: True)
        modules = [frame.f_globals.get("__name__", "") for frame, _ in traceback.walk_tb(error.__traceback__)]
        modules += getattr(error, "modules_of_worker", [])
        modules += [error.module] if isinstance(error, BrokenContractError) else []
        for module in reversed(modules):
            for offer in self._offers:
                homes = [offer.plugin.module, getattr(offer.thing, "__module__", "")]
                package = offer.plugin.module.partition(".")[0]
                homes += [] if package in ("ramopt", "ramopt_plugins") else [package]
                if offer.role != "example" and any(f"{module}.".startswith(f"{home}.") for home in homes):
                    return offer.plugin
        return None


@functools.cache
def installed() -> Registry:
    disabled = os.environ.get(SWITCH, "").replace(",", " ").split()
    return Registry(importlib.metadata.entry_points(group="ramopt"), disabled)


def find_law(name: str) -> type[Law]:
    """The class of an installed law.

    Args:
        name: Its name in a study, such as "weibull".
    """
    kind: type[Law] = installed().find("law", name)
    return kind
