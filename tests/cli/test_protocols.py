import json

from runner.protocols.locations import shipped_paths


def test_every_shipped_protocol_is_listed_in_80_columns(eegrun):
    lines = eegrun("protocols").out.splitlines()
    assert [line.split()[0] for line in lines[1:]] == list(shipped_paths())
    assert max(map(len, lines)) <= 80


def test_the_list_comes_as_json_too(eegrun):
    eyes = next(
        entry for entry in json.loads(eegrun("protocols", "--json").out)["protocols"] if entry["name"] == "eyes"
    )
    assert (eyes["length_s"], eyes["flickers"], eyes["channels"]["any"][0]) == (310, False, "Oz")
