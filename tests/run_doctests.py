"""Run the ``sage:`` examples in the given files and folders, on any kind of Sage."""

import sys
import tempfile
from pathlib import Path

import sage_averaging  # noqa: F401  (initialises Sage)

# isort: split
from sage.doctest.control import DocTestController, DocTestDefaults


def readable(name, folder):
    """Sage does not read Markdown, so write its code blocks, line for line, as reStructuredText."""
    if not name.endswith(".md"):
        return name
    lines, in_block = [], False
    for line in Path(name).read_text().splitlines():
        is_fence = line.startswith("```")
        in_block ^= is_fence
        lines.append(("::" if is_fence else f"    {line}") if in_block else "")
    copy = Path(folder) / f"{Path(name).stem}.rst"
    copy.write_text("\n".join([".. linkall", *lines[1:]]))
    return str(copy)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        options = DocTestDefaults(force_lib=True, nthreads=2, optional={"sage"}, random_seed=0)
        files = [readable(name, folder) for name in sys.argv[1:]]
        status = DocTestController(options, files).run()
    sys.exit(status)
