"""The words by which records say how a life ended."""

import enum
import re


class Event(enum.IntEnum):
    EMPTY = 0
    FAILED = 1
    CENSORED = 2
    FAILED_BEFORE = 3
    FAILED_BETWEEN = 4
    UNKNOWN = 5


_YES, _NO = ("1", "true", "yes", "y"), ("0", "false", "no", "n")
_WORDS = {
    Event.FAILED: "f fail fails failed failure fault broken breakdown dead death died event exact observed "
    "uncensored notcensored",
    Event.CENSORED: "s c r rc cens censor censored right rightcensored susp suspend suspended suspension "
    "survived survivor surviving alive running working operating inservice ok unfailed notfailed nofailure",
    Event.FAILED_BEFORE: "l lc left leftcensored",
    Event.FAILED_BETWEEN: "i ic interval intervalcensored",
}
_EVENTS = {word: event for event, words in _WORDS.items() for word in words.split()}
_NO_MODE = re.compile(
    r"|none|na|cens|(right)?censored|susp(ended|ension)?|surviv(ed|ing|or)|nofailure|(not|un)failed"
    r"|(still)?(running|working|operating|inservice|alive|ok)"
)


def event_of(text: str, *, yes: Event = Event.FAILED) -> Event:
    """`yes` is what 1 and its like stand for."""
    word = _plain(text)
    if word in _YES:
        return yes
    if word in _NO:
        return Event.CENSORED if yes is Event.FAILED else Event.FAILED
    return _EVENTS.get(word, Event.UNKNOWN) if text else Event.EMPTY


def is_yes_or_no(text: str) -> bool:
    return _plain(text) in (*_YES, *_NO)


def names_no_mode(text: str) -> bool:
    return not text.strip("-– ") or (bool(word := _plain(text)) and bool(_NO_MODE.fullmatch(word)))


def _plain(text: str) -> str:
    if re.fullmatch(r"[01][.,]0*", text):
        return text[0]
    return re.sub(r"(?<=[a-z])[\s_/-]+", "", text.casefold())
