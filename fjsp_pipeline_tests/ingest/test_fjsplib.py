import pytest

from fjsp_pipeline import ingest

ONE_BASED = "2 3 1.33\n2 2 1 4 3 6 1 2 0\n1 1 3 9\n"


def load(tmp_path, text):
    path = tmp_path / "tiny.fjs"
    path.write_bytes(text.encode())
    return ingest.load_fjsplib(path)


@pytest.mark.parametrize(
    ("text", "machines"),
    [
        (ONE_BASED, ["M1", "M2", "M3"]),
        ("2\t3\t1\r\n 2  2 1 4 3 6  1 2 0 \r\n\r\n1 1 3 9", ["M1", "M2", "M3"]),
        ("2 3\n2 2 0 4 2 6 1 1 0\n1 1 2 9\n\n", ["M0", "M1", "M2"]),
    ],
)
def test_dialects_give_one_instance_in_minutes(tmp_path, text, machines):
    line = load(tmp_path, text)
    first, second, third = machines
    assert list(line.plant.machines) == machines
    assert [
        [{m: mode.duration for m, mode in line.plant.modes[s.operation].items()} for s in o.steps]
        for o in line.orders
    ] == [[{first: 240, third: 360}, {second: 0}], [{third: 540}]]
    assert {order.release for order in line.orders} == {line.origin}


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("3 2 2\n0 1 0\n1 2 0\n1 0 4\n1 1 5\n2 0 3 1 3\n", "precedence arcs"),
        ("2\n2\n1 1\n4 0\n0 5\n", "matrix of durations"),
        ("2 2\n1 3 0 4\n0 5 1 2\n", "plain job shop"),
        ("3 2\n5 7 8\n6 4 9\n", "flow shop"),
        (ONE_BASED + "0 5\n5 0\n", "row 4: this is not an FJSPLIB file: more follows its 2 jobs"),
        ("1 1\n1 1 1 4 7\n", "more follows the job's 1 operations"),
        ("2 1\n1 1 1 4\n", "announces 2 jobs, and ends after 1"),
        ("1 2\n1 2 1 4 2\n", "the line ends before the job does"),
        ("1 2\n1 2 0 4 2 4\n", "machine 2 is not among its 2, counted from 0"),
        ("1 1\n1 1 1 -4\n", '"-4" is not'),
        ("1 999999999\n1 1 1 4\n", "beyond the limit"),
        ("", "it is empty"),
    ],
)
def test_other_formats_are_refused_with_the_reason(tmp_path, text, reason):
    with pytest.raises(ingest.BadInput, match=reason):
        load(tmp_path, text)
