"""Whatever is done to a case, a table or a MATPOWER file, it solves or gets a clear error."""

import random
import re
import shutil

import pytest

from tests.support import KNOWN, ROOT, run

ROUNDS = 100
TOKENS = [
    *["", "0", "-1", "0.5", "1e308", "1e-9", ".inf", "-Inf", "NaN", "null", "NA", "default", "true", "1,5", "9" * 30],
    *["[", "]", "{", "}", "[]", "{}", "[1, 2]", "{a: 1}", '"', "'", ":", ";", ",", "\t", "\n", "*a", "&a", "<<", "%"],
    *["...", "=1+1", "[bold]", "é", "\0", "load.csv", "none.csv#x", "case.yaml", "extends", "slot", "cost.x.y"],
]


def mutated(text, rng):
    for _ in range(rng.choice([1, 1, 2, 3])):
        lines, words = text.splitlines(keepends=True), list(re.finditer(r"[\w.-]+|\{[^{}]*\}|\[[^][]*\]", text))
        if not words:
            break
        word, line, kind = rng.choice(words), rng.randrange(len(lines)), rng.random()
        if kind < 0.8:
            new = rng.choice(TOKENS) if kind < 0.5 else rng.choice(words)[0]
            text = text[: word.start()] + new + text[word.end() :]
        elif kind < 0.95:
            text = "".join([*lines[:line], *[lines[line]] * rng.choice([0, 2]), *lines[line + 1 :]])
        else:
            text = text[: word.start()]
    return text


def is_solved(done, text):
    assert done.exit_code in (0, 2, 3, 4), f"{done.stderr}\n{text}"
    assert done.exit_code == 0 or re.search(r"error: \S", done.stderr)
    return done.exit_code == 0


def solve(case, folder):
    return run("solve", case, "-o", folder / "results", "--quiet", "--workers", 1, "--time-limit", 5)


@pytest.mark.parametrize("name", ["gas-seasons", "two-fuels", "three-bus"])
def test_mutated_cases(name, tmp_path):
    rng, original = random.Random(name), re.sub(r"#.*", "", (KNOWN / f"{name}.yaml").read_text())
    solved = []
    for _ in range(ROUNDS):
        (tmp_path / "case.yaml").write_text(text := mutated(original, rng), encoding="utf-8")
        solved.append(is_solved(solve(tmp_path / "case.yaml", tmp_path), text))
    assert any(solved) and not all(solved)


def test_mutated_tables_and_variants(tmp_path):
    rng, folder = random.Random(1), shutil.copytree(ROOT / "cases" / "tables", tmp_path / "case")
    originals = {path: path.read_text() for path in sorted(folder.iterdir())}
    solved = []
    for _ in range(3 * ROUNDS):
        path = rng.choice(list(originals))
        path.write_text(text := mutated(originals[path], rng), encoding="utf-8")
        solved.append(is_solved(solve(folder / "carbon-tax.yaml", tmp_path), text))
        path.write_text(originals[path])
    assert any(solved) and not all(solved)


def test_mutated_grids(tmp_path):
    rng, original = random.Random(2), (ROOT / "tests" / "grids" / "features.m").read_text()
    solved = []
    for _ in range(2 * ROUNDS):
        (tmp_path / "grid.m").write_text(text := mutated(original, rng), encoding="utf-8")
        options = rng.choice([(), ("--susceptance", "series"), ("--firms", 2, "--elasticity", -0.5)])
        done = run("import", "matpower", tmp_path / "grid.m", "-o", tmp_path / "case.yaml", *options)
        solved.append(is_solved(done, text) and is_solved(solve(tmp_path / "case.yaml", tmp_path), text))
    assert any(solved) and not all(solved)
