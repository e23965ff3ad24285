"""The catalogue holds every text that the code names, in every language."""

import ast
import re
import string
from pathlib import Path

import ideg_xl
from ideg_xl.messages import catalogue, number

PACKAGE = Path(ideg_xl.__file__).parent
KEY = re.compile(r"[a-z_]+\.[a-z_0-9]+")


def placeholders(wording):
    return {name.replace("one_unit", "unit") for _, name, _, _ in string.Formatter().parse(wording) if name}


def calls_with_a_key():
    for path in PACKAGE.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            name = getattr(getattr(node, "func", None), "id", "")
            if name in ("Message", "text", "InputError", "NoEstimateError", "RecordError") and node.args:
                for key in (part.value for part in ast.walk(node.args[0]) if isinstance(part, ast.Constant)):
                    if isinstance(key, str) and KEY.fullmatch(key) and not isinstance(node.args[0], ast.JoinedStr):
                        yield path.name, key, {keyword.arg for keyword in node.keywords}
            elif name == "refuse":
                yield path.name, node.args[2].value, set()


def test_every_key_in_the_code_has_a_wording_and_its_values():
    english, calls = catalogue("en"), list(calls_with_a_key())
    assert len(calls) > 200
    for file, key, given in calls:
        assert key in english, (file, key)
        assert None in given or placeholders(english[key]) <= given, (file, key)


def test_numbers_in_sentences():
    assert [number(value) for value in (3.14159, 12345.678, 0.000123456)] == ["3.14", "12,346", "0.000123"]
