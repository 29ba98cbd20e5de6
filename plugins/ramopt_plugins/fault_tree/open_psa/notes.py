"""What was assumed in reading a file, where its author may have meant something else."""

from collections.abc import Iterator

import attrs

from ramopt import format_names


@attrs.define
class Notes:
    """Each holds the names of definitions, in the order in which they were met."""

    deviates: dict[str, None] = attrs.Factory(dict)
    converted: dict[str, None] = attrs.Factory(dict)
    left_in_hours: dict[str, None] = attrs.Factory(dict)

    def texts(self) -> Iterator[str]:
        if self.deviates:
            yield (
                f"random deviates count as their means, in {format_names(self.deviates)}. "
                "To see their spread, give their paths under model.events or model.parameters "
                "a law under [uncertainty]."
            )
        if self.converted:
            yield (
                "parameters in years, years-1 or fit were converted to hours before the file's arithmetic "
                f"read them: {format_names(self.converted)}. If that arithmetic converts them too, "
                "remove their unit."
            )
        if self.left_in_hours:
            yield (
                "the file's arithmetic is in hours, and reads parameters that have no unit: "
                f"{format_names(self.left_in_hours)}. If one is a time or a rate, change it only with a bare "
                "number in hours or per hour, or give it a unit in the file."
            )
