"""Where `--out` puts the table, the scenarios and the report."""

from collections.abc import Mapping
from pathlib import Path

from ramopt import InputError


def files_for(out: Path, overwrite: bool, source: Path) -> dict[str, Path]:
    """A CSV file is the table, with the other two beside it. Anything else is a folder for all three."""
    if out.suffix.casefold() == ".csv":
        files = {
            "equipment": out,
            "scenarios": out.with_name(f"{out.stem}-scenarios.csv"),
            "report": out.with_name(f"{out.stem}-report.html"),
        }
    elif out.suffix.casefold() in (".xlsx", ".xls", ".html", ".json", ".toml", ".txt") or out.is_file():
        raise InputError(f'--out: "{out}" is neither a CSV file nor a folder. Name one of those.')
    else:
        files = {name: out / f"{name}.csv" for name in ("equipment", "scenarios")}
        files["report"] = out / "report.html"
    for file in files.values():
        if file.exists() and source.exists() and file.samefile(source):
            raise InputError(f'--out: "{file}" holds the records themselves. Choose another place.')
        if file.exists() and not overwrite:
            raise InputError(f'--out: "{file}" exists already. Choose another place, or add --overwrite.')
    return files


def write_all(texts: Mapping[Path, str], overwrite: bool) -> None:
    for file, text in texts.items():
        try:
            file.parent.mkdir(parents=True, exist_ok=True)
            with file.open("w" if overwrite else "x", encoding="utf-8", newline="") as stream:
                stream.write(text)
        except OSError as error:
            raise InputError(f'cannot write "{file}": {error.strerror}. Choose another place.') from None
