"""Methods that are commands."""

import json
import os
import sys
from dataclasses import replace
from importlib.resources import files

import numpy as np
import pytest
from hmrs.workflow.errors import Refusal
from hmrs.workflow.running.isolation import IsolatedMethod
from hmrs.workflow.running.program import Program, ProgramError
from pipeline_tools import TINY, is_alive, plan_in, wait_until, write_files

from hmrs import simulate

X = np.array([[0.1, 2, np.nan], [1 / 3, 5, 6]])
LIMITS = {"seconds": 60, "memory_mb": 400, "threads": 1}


def fit(folder, script, *arguments, settings=None, **roles):
    command = ["sh", "-c", script, "{out}", *arguments]
    return Program(command, settings or {}, 7, str(folder)).fit(X, **roles)


def writing(folder, text):
    return fit(folder, 'printf "$1" > "$0"', text)


def method_of(folder, **file):
    (folder / "mine.yaml").write_text(json.dumps(file))
    return plan_in(folder, *TINY, "methods=[mine.yaml]").methods[0]


def test_a_program_gets_the_table_the_seed_and_its_arguments_as_they_are(tmp_path):
    script = f'(cat "$1" "$2"; printf "%s\\n" "$3" "$4" $HMRS_SEED) > {tmp_path}/given'
    arguments = "{data}", "{roles}", "{text} {seed} {x}", "$(exit 1); *"
    roles = {"conditions": np.array([0, 1]), "targets": {1: [2]}}
    with pytest.raises(ProgramError, match="wrote nothing"):
        fit(tmp_path, script, *arguments, settings={"text": "a {out}"}, **roles)
    assert (tmp_path / "given").read_text().splitlines() == [
        "x0,x1,x2",
        "0.1,2.0,",
        f"{1 / 3},5.0,6.0",
        '{"conditions": [0, 1], "targets": {"1": ["x2"]}}a {out} 7 {x}',
        "$(exit 1); *",
        "7",
    ]


def test_edges_scores_and_lags_are_read_as_r_writes_them(tmp_path):
    text = (
        '"","effect","cause","score","selected"\r\n"1","x1","x0",-2,TRUE\r\n"2","x2","x1",-3,FALSE'
    )
    program = writing(tmp_path, text)
    assert np.argwhere(program.adjacency_).tolist() == [[0, 1]]
    assert program.edge_scores_[0, 1] > program.edge_scores_[1, 2] > program.edge_scores_[2, 0]
    lagged = writing(tmp_path, "cause,effect,lag\nx0,x0,1\nx1,x2,2").lagged_adjacency_
    assert np.argwhere(lagged).tolist() == [[1, 0, 0], [2, 1, 2]]
    assert not writing(tmp_path, "cause,effect\n").adjacency_.any()


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("", "wrote nothing"),
        ("lorem ipsum", "columns cause and effect, but it starts with 'lorem ipsum'"),
        ("\\377\\376", "no CSV file in UTF-8"),
        ("cause,effect\nx0,V2", "unknown name 'V2'. Use those of the table's header, x0 to x2"),
        ("cause,effect\nx0", "the row 'x0'"),
        ("cause,effect\nx1,x1", "x1 to itself"),
        ("cause,effect,score\nx0,x1,NA", "the score 'NA'"),
        ("cause,effect,lag\nx0,x1,-1", "the lag '-1'"),
        ("cause,effect,selected\nx0,x1,maybe", "'maybe' under selected"),
    ],
)
def test_rubbish_is_named(tmp_path, text, reason):
    with pytest.raises(ProgramError, match=reason):
        writing(tmp_path, text)


def test_a_program_that_fails_or_hangs_gives_a_row_and_leaves_nothing(tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    script = "if [ $0 = 0 ]; then echo no luck >&2; exit 3; fi; echo $$ > pid; exec sleep 120"
    method = method_of(tmp_path, command=["sh", "-c", script, "{seed}"])
    with IsolatedMethod(method, LIMITS | {"seconds": 2}) as isolated:
        failed, hung = (isolated.fit(simulate(3, 1, 20), seed, {}) for seed in (0, 1))
    assert (failed["status"], hung["status"]) == ("error", "timeout")
    assert "exit code 3. It printed: no luck" in failed["reason"]
    wait_until(lambda: not is_alive(int((tmp_path / "pid").read_text())), 10)
    assert not list(tmp_path.glob("hmrs-*"))


def test_a_change_to_a_named_or_listed_file_changes_the_key(tmp_path):
    names = ["learn.py", "model.txt", "prior.txt", "lib/helper.py", "unnamed.txt"]
    write_files(tmp_path, dict.fromkeys(names, "1"))
    arguments = ["--model=model.txt", "{prior}", "{data}", "{out}"]
    file = {"prior": "prior.txt", "bench": {"files": ["lib/*.py"]}}
    file["command"] = [sys.executable, str(tmp_path / "learn.py"), *arguments]
    method = method_of(tmp_path, **file)
    assert method.command == [sys.executable, "{here}/learn.py", *arguments]
    keys = [method.key]
    for name in names:
        (tmp_path / name).write_text("2")
        keys.append(method_of(tmp_path, **file).key)
    assert len(set(keys[:-1])) == 5
    assert keys[-1] == keys[-2]


def test_beside_a_target_command_is_a_setting(tmp_path):
    write_files(tmp_path, {"wrapper.py": "def Wrapper(command): ..."})
    method = method_of(tmp_path, _target_="wrapper.Wrapper", command="learn --fast")
    assert (method.command, method.settings) == (None, {"command": "learn --fast"})
    assert replace(method, command=["learn"]).key != method.key


@pytest.mark.parametrize(
    ("file", "message"),
    [
        ({"command": "sh learn.sh"}, "give it as a list"),
        ({"command": ["sh", {"data": None}]}, "put quotes around"),
        ({"command": ["no-such-program"]}, "'no-such-program' is no program on the PATH"),
        ({"command": ["sh", "{here}/gone.sh"]}, "no {here}/gone.sh in"),
        ({"command": ["sh", "-c", "sh {here}/gone.sh {out}"]}, "no {here}/gone.sh in"),
        ({"command": ["sh", "-c", "cat {dat}"]}, "nothing fills in {dat}.*data"),
        ({"command": ["sh", "--level={alpha}"]}, "nothing fills in {alpha}"),
        ({"command": ["sh"], "alpha": 1}, r"Put \{alpha\} in its command"),
        ({"command": ["sh"], "bench": {"takes": ["time"]}}, r"Put \{roles\} in its command"),
        ({"command": ["sh"], "bench": {"files": ["*.R"]}}, r"matches '\*.R'"),
    ],
)
def test_a_command_that_cannot_work_is_refused(tmp_path, file, message):
    with pytest.raises(Refusal, match=message):
        method_of(tmp_path, **file)


def test_a_program_on_the_path_and_files_within_an_argument_are_tracked(tmp_path, monkeypatch):
    names = ["bin/learn", "a.sh", "my model.txt", "bare.txt", "log.txt"]
    write_files(tmp_path, dict.fromkeys(names, "1"))
    (tmp_path / "bin/learn").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path / "bin"), prepend=os.pathsep)
    line = r"sh {here}/a.sh '{here}/my model.txt' bare.txt \${dat} | awk '{print}' >{here}/log.txt"
    command = ["learn", line, "{here}/bin", "{here}/fit_{seed}.txt"]
    keys = [method_of(tmp_path, command=command).key]
    for name in names:
        (tmp_path / name).write_text("2")
        keys.append(method_of(tmp_path, command=command).key)
    assert len(set(keys[:-1])) == 5
    assert keys[-1] == keys[-2]
    copies = plan_in(tmp_path, *TINY, "methods=[mine.yaml]").copies
    assert set(copies.values()) == {str(tmp_path / name) for name in names[1:4]}


@pytest.mark.parametrize("name", ["partial.R", "partial.yaml"])
def test_the_guide_shows_the_shipped_example_in_r(root, name):
    shipped = (files("hmrs.workflow") / "examples" / name).read_text()
    assert f'title="{name}"\n{shipped}```' in (root / "docs/guides/benchmark.md").read_text()
