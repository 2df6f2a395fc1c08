"""Columns of labels, as they are typed and exported."""

import numpy as np
import pandas as pd
import pytest

NUMBERS = pd.DataFrame(np.random.default_rng(0).uniform(1, 2, (30, 2)).round(3), columns=["a", "b"])
ARMS = ["drug", "placebo"] * 15


def with_first(label):
    rows = zip(NUMBERS.a, NUMBERS.b, [label, *ARMS[1:]], strict=True)
    return "a,b,arm\n" + "".join(f"{a},{b},{arm}\n" for a, b, arm in rows)


@pytest.mark.parametrize("label", ["drug\x00", "\x1b[1mdrug\x1b[0m"])
def test_padding_in_one_label_changes_no_row(read, label):
    content = with_first(label)
    assert read(content, condition="arm").conditions.tolist() == ARMS
    for kind, expected in (("categorical", ARMS), ("binary", [1, 0] * 15)):
        assert read(content, kind=f"arm={kind}", as_measured=True).data.arm.tolist() == expected


def test_a_level_of_one_row_is_pointed_out(read):
    notices = read(with_first("durg"), kind="arm=categorical", as_measured=True).notices
    assert "In 'arm', only one row has 'durg' (line 2)." in notices[-1]


def test_a_column_without_labels_has_no_levels(read):
    with pytest.raises(ValueError, match=r"'arm' \(empty\)"):
        read(NUMBERS.assign(arm="").to_csv(index=False), kind="arm=ordinal", as_measured=True)
