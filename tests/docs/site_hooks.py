"""MkDocs hooks. The pages are written for a repository's viewer, and these make the site show the same."""

import re
from pathlib import Path

from mkdocs.structure.files import File

ROOT_PAGES = ["CHANGELOG.md", "CONTRIBUTING.md"]


def on_config(config):
    root = Path(config.config_file_path).parent
    config.nav[-1]["About"] += [name for name in ROOT_PAGES if (root / name).exists()]


def on_files(files, config):
    """Bring in the pages at the repository's root, whose links start with docs/."""
    root = Path(config.config_file_path).parent
    for name in ROOT_PAGES:
        if (root / name).exists():
            text = (root / name).read_text(encoding="utf-8").replace("](docs/", "](")
            files.append(File.generated(config, name, content=text))
    return files


def on_page_markdown(markdown, **_):
    """In a table's code, a viewer needs a backslash before a bar, which the site would show."""
    return re.sub(r"^\|.*", lambda row: re.sub(r"`[^`]*`", _bare_bars, row[0]), markdown, flags=re.MULTILINE)


def _bare_bars(code):
    return code[0].replace("\\|", "|")
