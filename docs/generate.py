"""Rewrite the generated files: the function reference and the workbooks. Run: python docs/generate.py"""

import datetime as dt
from pathlib import Path

from ideg_xl.hosts.file.template import new_workbook
from ideg_xl.hosts.reference import markdown_reference
from ideg_xl.messages import languages

ROOT = Path(__file__).parent.parent
# A fixed moment, so that the files change only when the product does.
GENERATED_AT = dt.datetime(2026, 6, 30, 12, 0)


def generated_files():
    yield "docs/functions.md", markdown_reference().encode()
    for language in languages():
        for name, example in (("template", False), ("example", True)):
            yield f"workbook/{name}-{language}.xlsx", new_workbook(language, example, GENERATED_AT)


if __name__ == "__main__":
    for name, content in generated_files():
        (ROOT / name).write_bytes(content)
