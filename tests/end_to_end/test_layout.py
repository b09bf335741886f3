"""The order of the source's folders, as docs/architecture.md gives it."""
import re

from harness import ROOT

SOURCE = ROOT / "src"
FILES = [path for path in sorted(SOURCE.rglob("*")) if path.suffix in (".h", ".cpp")]


def documented_order():
    rows = re.findall(r"^\| (`[a-z/`, ]+`) \|", (ROOT / "docs/architecture.md").read_text()
                      .split("## The folders")[1].split("\n## ")[0], re.M)
    return [name for row in rows for name in re.findall(r"`([a-z/]+)`", row)]


def test_a_folder_includes_only_those_above_it():
    order = ["pairinv", *documented_order()]
    assert {str(path.parent.relative_to(SOURCE)) for path in FILES} <= set(order)
    assert all((SOURCE / name).is_dir() for name in order[1:])
    for path in FILES:
        own = order.index(str(path.parent.relative_to(SOURCE)))
        for folder in re.findall(r'^#include "(.+)/', path.read_text(), re.M):
            assert order.index(folder) <= own, f"{path} includes {folder}"


def test_only_one_file_knows_mpi():
    assert [path.name for path in FILES if "<mpi.h>" in path.read_text()] == ["world.cpp"]


def test_each_header_begins_with_what_it_is_for():
    headers = [*SOURCE.rglob("*.h"), *(ROOT / "include").rglob("*.h")]
    assert [path for path in headers if not path.read_text().startswith("// ")] == []
