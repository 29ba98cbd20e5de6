"""A gate's formula as the text of an expression."""

import functools
from collections.abc import Collection, Sequence

from ramopt_plugins.fault_tree.formulas import spelt
from ramopt_plugins.fault_tree.open_psa.definitions import BASIC, GATE, HOUSE, Definition, Definitions
from ramopt_plugins.fault_tree.open_psa.elements import Element

_REFERENCES = ("event", GATE, BASIC, HOUSE)
_ARGUMENTS = {"not": 1, "null": 1, "imply": 2}
_OF_ANY_NUMBER = ("and", "or", "nand", "nor", "xor", "iff", "atleast", "cardinality")
_LIMITS = {"atleast": ("min",), "cardinality": ("min", "max")}
# An expression's length and depth are limited, so what goes beyond these becomes a gate of its own.
_MOST_TERMS, _LONGEST, _DEEPEST = 200, 2000, 8


class Logic:
    """`of_study` has the events that the study defines, which a file may then use."""

    def __init__(self, definitions: Definitions, of_study: Collection[str]) -> None:
        self.gates: dict[str, str] = {}
        self.first_uses: dict[str, Element] = {}
        self._definitions, self._of_study = definitions, of_study

    def add(self, gate: Definition) -> None:
        self.gates[gate.name] = self._text(gate.element.only_child(), gate, 0)

    def _text(self, formula: Element, gate: Definition, depth: int) -> str:
        """In brackets, unless it is a name or a whole gate."""
        if formula.tag in _REFERENCES:
            return self._reference(formula, gate.scope)
        if formula.tag == "constant":
            return str(formula.truth()).lower()
        if formula.tag not in _ARGUMENTS and formula.tag not in _OF_ANY_NUMBER:
            raise formula.not_read()
        formula.allow(*_LIMITS.get(formula.tag, ()))
        terms = [self._text(child, gate, depth + 1) for child in formula.children]
        if not terms or len(terms) != _ARGUMENTS.get(formula.tag, len(terms)):
            wanted = _ARGUMENTS.get(formula.tag, "one or more")
            raise formula.refusal(f"<{formula.tag}> has {len(terms)} arguments. Give {wanted}.")
        text = self._joined(formula, terms, gate)
        if not depth:
            return text
        return self._apart(text, gate) if len(text) > _LONGEST or not depth % _DEEPEST else f"({text})"

    def _joined(self, formula: Element, terms: Sequence[str], gate: Definition) -> str:
        tag = formula.tag
        if tag in ("and", "or", "nand", "nor"):
            word = f" {tag.removeprefix('n')} "
            while len(terms) > _MOST_TERMS:
                starts = range(0, len(terms), _MOST_TERMS)
                terms = [self._apart(word.join(terms[at : at + _MOST_TERMS]), gate) for at in starts]
            return f"not ({word.join(terms)})" if tag.startswith("n") else word.join(terms)
        if tag in ("xor", "iff"):
            sign = "!=" if tag == "xor" else "=="
            first = functools.reduce(lambda a, b: self._apart(f"{a} {sign} {b}", gate), terms[:-1] or terms)
            return f"{first} {sign} {terms[-1]}" if len(terms) > 1 else first
        if tag in _LIMITS:
            least, *most = map(formula.whole_number, _LIMITS[tag])
            if least > min([len(terms), *most]):
                raise formula.refusal(f"min is {least}, so <{tag}> can never be true. Correct it.")
            return f"{least} <= {_sum(terms)} <= {most[0]}" if most else f"{_sum(terms)} >= {least}"
        return {"not": f"not {terms[0]}", "null": terms[0], "imply": f"not {terms[0]} or {terms[-1]}"}[tag]

    def _apart(self, text: str, gate: Definition) -> str:
        self.gates[name := f"{gate.name} (part {len(self.gates)})"] = text
        return spelt(name)

    def _reference(self, reference: Element, scope: str) -> str:
        if len(reference.attributes) > 1:
            reference.allow("name", "type")
        if reference.children:
            raise reference.children[0].not_read()
        kind = reference.attributes.get("type", reference.tag)
        definition = self._definitions.find(reference, scope, kind)
        if not definition and (kind == GATE or reference.get("name") not in self._of_study):
            raise self._definitions.undefined(reference, kind, self._of_study)
        name = definition.name if definition else reference.get("name")
        self.first_uses.setdefault(name, reference)
        return spelt(name)


def _sum(terms: Sequence[str]) -> str:
    """A long one is in brackets by parts, since each further term nests it deeper."""
    parts = [" + ".join(terms[at : at + _MOST_TERMS]) for at in range(0, len(terms), _MOST_TERMS)]
    return parts[0] if len(parts) == 1 else " + ".join(f"({part})" for part in parts)
