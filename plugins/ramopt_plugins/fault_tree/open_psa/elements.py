"""An XML file as elements that know their lines. Nothing outside the file is ever read."""

import functools
from pathlib import Path
from xml.parsers import expat

import attrs

from ramopt import Finding, InputError

_DEEPEST = 120
_REMARKS = ("label", "attributes")


@attrs.define(eq=False)
class Element:
    tag: str
    attributes: dict[str, str]
    file: str
    line: int
    children: list["Element"]
    label: str = ""

    @property
    def place(self) -> str:
        return f"{self.file}, line {self.line}"

    def refusal(self, message: str) -> InputError:
        return InputError(Finding("file", f"{self.place}: {message}"))

    def not_read(self) -> InputError:
        named = f' "{self.attributes["name"]}"' if "name" in self.attributes else ""
        return self.refusal(
            f"<{self.tag}>{named} is not read here. Only fault trees, their data and common-cause groups "
            "are. Remove it."
        )

    def get(self, key: str) -> str:
        if not (value := self.attributes.get(key, "").strip()):
            raise self.refusal(f'<{self.tag}> lacks "{key}". Add it.')
        return value

    def allow(self, *keys: str) -> None:
        for key in self.attributes:
            if key not in keys and not key.startswith(("xml", "xsi:")):
                raise self.refusal(f'"{key}" of <{self.tag}> is not read. Remove it.')

    def only_child(self) -> "Element":
        if len(self.children) != 1:
            raise self.refusal(f"<{self.tag}> holds {len(self.children)} elements. Give exactly one.")
        return self.children[0]

    def whole_number(self, key: str) -> int:
        if not (text := self.get(key)).isdecimal() or len(text) > 9:
            raise self.refusal(f'"{key}" is "{text[:20]}". Give a whole number.')
        return int(text)

    def truth(self) -> bool:
        if (text := self.get("value")) not in ("true", "false", "1", "0"):
            raise self.refusal(f'the value is "{text[:20]}". Give true or false.')
        return text in ("true", "1")


def read_root(file: Path) -> Element:
    try:
        if not file.is_file():
            message = f'there is no file "{file}". Names are relative to the study file.'
            raise InputError(Finding("file", message))
        document = _parsed(file.read_bytes(), file.name)
    except OSError as error:
        raise InputError(Finding("file", f'"{file}" cannot be read: {error.strerror}.')) from None
    if [each.tag for each in document.children] != ["opsa-mef"]:
        raise document.refusal("this is not an Open-PSA file, which starts with <opsa-mef>.")
    return document.children[0]


def _parsed(content: bytes, name: str) -> Element:
    parser = expat.ParserCreate()
    path = [Element("", {}, name, 1, [])]

    def refusal(message: str) -> InputError:
        return Element("", {}, name, parser.CurrentLineNumber, []).refusal(message)

    def start(tag: str, attributes: dict[str, str]) -> None:
        element = Element(tag, attributes, name, parser.CurrentLineNumber, [])
        if tag not in _REMARKS:
            path[-1].children.append(element)
        path.append(element)
        if len(path) > _DEEPEST:
            raise refusal(f"elements are nested more than {_DEEPEST} deep. Define some of them apart.")

    def doctype(_: str, system: str | None, public: str | None, has_declarations: int) -> None:
        if system or public or has_declarations:
            raise refusal("a DOCTYPE with entity declarations or an outside DTD is not read. Remove it.")

    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: path.pop()
    parser.CharacterDataHandler = functools.partial(_add_to_label, path)
    parser.buffer_text = True
    parser.StartDoctypeDeclHandler = doctype
    try:
        parser.Parse(content, True)
    except InputError:
        raise
    except (expat.ExpatError, LookupError, ValueError) as error:  # the last two are about its encoding
        raise refusal(f"not valid XML: {str(error).partition(': line')[0]}.") from None
    return path[0]


def _add_to_label(path: list[Element], text: str) -> None:
    if path[-1].tag == "label":
        path[-2].label += text
