"""Write the table of parameters into docs/reference/links.md: python -m pages.state.manual"""

import re
from pathlib import Path

from pages.state.parameters import PARAMETERS, Parameter

MANUAL = Path(__file__).parents[2] / "docs/reference/links.md"


def _row(parameter: Parameter) -> str:
    kind, default = parameter.kind, parameter.default
    usual = parameter.usual or ("" if default in (None, "") else f"`{kind.write(default)}`")
    name = f"`{parameter.alias}`; elsewhere " * bool(parameter.alias) + f"`{parameter.name}`"
    cells = parameter.page or "All", name, parameter.label, kind.describe(), usual
    return f"| {' | '.join(cells)} |\n"


def with_table(manual: str) -> str:
    head = "| Page | Parameter | Meaning | Values | Default |\n|---|---|---|---|---|\n"
    table = head + "".join(_row(each) for each in PARAMETERS.values() if each.is_listed)
    return re.sub(re.escape(head) + r"(\|.*\n)*", lambda _: table, manual)


if __name__ == "__main__":
    MANUAL.write_text(with_table(MANUAL.read_text("utf-8")), "utf-8")
