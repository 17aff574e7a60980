import pytest
from hypothesis import given
from hypothesis import strategies as st

from obcproc.core.errors import InputError
from obcproc.io import yaml_file
from obcproc.io.yaml_file import dump_yaml, read_yaml


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "p.yaml").write_text(text, encoding="utf-8")
        return read_yaml(tmp_path / "p.yaml")

    return read


def test_scalars_follow_yaml_1_2(read):
    data = read("[1e-3, 010, no, true, 1:30, 2024-01-05, ~, '7', 0x_]").data
    assert data == [0.001, 10, "no", True, "1:30", "2024-01-05", None, "7", "0x_"]


@pytest.mark.parametrize(
    "text",
    [
        "a:\n\tb: 1\n\tc:\n\t\t- d: 2\n\t\t  e: 3\n",
        "a:\t\n  b:\t1\t# note\n\t\n  c: [{d: 2,\te: 3}]\n",
        "a:\n\xa0\xa0b:\xa01\n\xa0\xa0c:\n\xa0\xa0-\xa0{d: 2, e: 3}\xa0\n",
        "%YAML 1.2\n---\na: {b: 1, c: [{d: 2, e: 3}]}\n---\n",
        '{"a": {"b": 1, "c": [{"d": 2, "e": 3}]}}',
    ],
)
def test_tabs_pasted_spaces_and_markers(read, text):
    assert read(text).data == {"a": {"b": 1, "c": [{"d": 2, "e": 3}]}}


def test_lines_of_keys_items_and_what_is_absent(read):
    document = read("# note\na:\n  b:\n    - 1\n    - 2\n")
    assert [document.line(keys) for keys in [("a",), ("a", "b", 1), ("a", "z"), ("z",)]] == [2, 5, 2, None]


def test_merged_keys_yield_to_own_keys_and_aliases_are_copies(read):
    data = read("a: &a {p: 1, q: 2}\nb: &b {p: 5, r: 6}\nc:\n  <<: [*a, *b]\n  q: 3\nd: *a\n").data
    assert data["c"] == {"p": 1, "q": 3, "r": 6}
    assert data["d"] == data["a"] and data["d"] is not data["a"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a:\n  b: 1\n  b: 2\n", r"line 3: a\.b is repeated: it is also on line 2"),
        ("a:\n  b: 1\n\tc: 2\n", "line 3: this line is indented with a tab, but line 2 with spaces"),
        ("a:\n  b: 1\n   c: 2\n", "line 3: .*Check the indentation"),
        ("a: 1\nb\nc: 2\n", "line 2: .*with a colon and a space"),
        ("a: 1\nb: [1, 2\nc: 2\n", "line 2: .*close the bracket"),
        ("a: 1\nb: 'text\nc: 2\n", "line 2: .*Close the quote"),
        ("files: [*.sgy]\n", r"line 1: .*starts with \* needs quotes"),
        ('a: "C:\\data"\n', "line 1: .*single quotes"),
        ('a: "C:\\new\\temp"\n', "line 1: .*single quotes"),
        ("```yaml\na: 1\n```\n", "line 1: .*delete any ``` lines"),
        ("a: 1\n---\nb: 2\n", "line 3: a second YAML document"),
        ("a: !!python/name:os.getcwd ''\n", "line 1: the tag .* is not supported"),
        ("a: {{name}}\n", "line 1: a key must be a plain name"),
        ("a: 1\nb: \x7f\n", r"line 2: YAML allows no character U\+007F"),
        ("a: {<<: 1}\n", "line 1: `<<` merges sections"),
        ("a: &a [*a]\n", "nested over the limit"),
        ("a: &a {<<: *a}\n", "nested over the limit"),
        ("- " * 2000, "nested over the limit"),
    ],
    ids=lambda value: value[:24],
)
def test_mistakes_name_the_line_and_the_cure(read, text, message):
    with pytest.raises(InputError, match=rf"p\.yaml\b.*{message}") as caught:
        read(text)
    assert "\n" not in str(caught.value)


@pytest.mark.parametrize("form", ["[{}]", "{{<<: [{}]}}"])
def test_aliases_cannot_multiply_without_bound(read, monkeypatch, form):
    monkeypatch.setattr(yaml_file, "MAX_VALUES", 5000)
    levels = [f"a{n + 1}: &a{n + 1} " + form.format(", ".join([f"*a{n}"] * 9)) for n in range(12)]
    with pytest.raises(InputError, match="pass the limit of 5,000"):
        read("\n".join(["a0: &a0 {b: 1}", *levels]))


def test_a_huge_file_is_refused_unread(tmp_path):
    with (tmp_path / "line.dat").open("wb") as file:
        file.truncate(yaml_file.MAX_YAML_BYTES + 1)
    with pytest.raises(InputError, match="over the limit of 10 MB"):
        read_yaml(tmp_path / "line.dat")


def test_dump_keeps_the_order_and_puts_rows_on_one_line():
    text = dump_yaml({"z": {"band": [8, 80], "rows": [{"b": 1, "a": 2.5}]}, "a": ["p q.sgy"]}, "one\n\ntwo")
    assert text == "# one\n#\n# two\nz:\n  band: [8, 80]\n  rows:\n    - {b: 1, a: 2.5}\na:\n  - p q.sgy\n"


texts = st.text() | st.sampled_from(["1e3", "no", "null", "*.sgy", "C:\\new", "a\tb", "a:\xa0b", "2024-01-05", "<<"])
values = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False) | texts,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(texts, inner, max_size=3),
    max_leaves=8,
)


@given(value=values, comment=st.text())
def test_what_is_dumped_reads_back(tmp_path_factory, value, comment):
    path = tmp_path_factory.getbasetemp() / "round_trip.yaml"
    path.write_text(dump_yaml({"key": value}, comment), encoding="utf-8")
    assert read_yaml(path).data == {"key": value}
