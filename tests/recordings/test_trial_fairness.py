"""What score says of each entry's rate, and of entries that cannot be compared."""

import json
import re
from pathlib import Path

import numpy as np
import pytest

from recordings.test_trials import make_trial, score, still_air, with_noise


def reasons(outcome):
    return re.findall("warning: the entries are not comparable: (.*)", outcome.err)


def test_each_entry_has_its_payload_bits_a_sample(gr_stbc):
    sent, starts = make_trial(gr_stbc, "--code alamouti --code cuw:4:1 --packets 4")
    sent[starts[2] : starts[3]] = 0
    rows, outcome = score(gr_stbc, still_air(sent))
    # By docs/waveform.md: the preamble, the symbols of training, header and data, and the padding.
    rates = [1600 / (320 + 80 * (training + 4 + 36) + 256) for training in (4, 8)]
    assert [float(row["payload_bits_per_sample"]) for row in rows] == rates
    assert [float(row["bits_per_sample"]) for row in rows] == [rates[0] * 3 / 4, rates[1]]
    assert [line.split()[-1] for line in outcome.out.splitlines()[1:]] == ["0.391", "0.362"]
    assert not reasons(outcome)


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ("--code alamouti", None),
        ("--code alamouti --constellation 16qam --code golden --constellation qpsk", None),
        ("--code golden --code alamouti", "alamouti with qpsk carries 2 bits .* golden .* 4\\."),
        ("--code cuw:4:1 --code orthogonal:4", "orthogonal:4 with qpsk carries 1.5 bits"),
        ("--code alamouti --code cuw:8:2", "cuw:8:2 with qpsk sends 0.298 .* 0.391, .* training"),
        (
            "--code alamouti --code cuw:16:4 --packet-bytes 32 --no-fec",
            "cuw:16:4 with qpsk fills .* 1536 bits .* 384\\. .* 6.0 dB more energy",
        ),
    ],
)
def test_entries_on_unequal_terms_are_named_with_the_reason(gr_stbc, options, reason):
    sent, _ = make_trial(gr_stbc, f"{options} --packets 2")
    found = reasons(score(gr_stbc, still_air(sent))[1])
    assert [bool(re.match(reason, text)) for text in found] == [True] * bool(reason)


def test_the_packet_size_that_is_suggested_evens_the_repeats(gr_stbc):
    options = "--code alamouti --code cuw:8:2 --packets 1 --overwrite"
    sent, _ = make_trial(gr_stbc, f"{options} --packet-bytes 50")
    (reason,) = reasons(score(gr_stbc, still_air(sent))[1])
    sent, _ = make_trial(gr_stbc, f"{options} {re.search('--packet-bytes [0-9]+', reason)[0]}")
    rows, outcome = score(gr_stbc, still_air(sent))
    assert rows[0]["bits"] == rows[1]["bits"]
    assert "repeats" not in outcome.err


def test_entries_with_different_error_correction_are_not_comparable(gr_stbc):
    sent, _ = make_trial(gr_stbc, "--code alamouti --code alamouti --packets 1")
    meta = json.loads(Path("trial.sigmf-meta").read_text())
    meta["global"]["stbc:trial"]["entries"][1]["stbc:fec"] = False
    Path("trial.sigmf-meta").write_text(json.dumps(meta))
    assert reasons(score(gr_stbc, still_air(sent))[1]) == ["they differ in fec"]


def test_a_code_with_the_stronger_antennas_is_named(gr_stbc):
    sent, _ = make_trial(gr_stbc, "--code alamouti --code cuw:4:1 --packets 5")
    (reason,) = reasons(score(gr_stbc, still_air(sent * [1, 1, 0.01, 0.01], 15))[1])
    lead = re.match("alamouti with qpsk arrived (.*) dB stronger than cuw:4:1", reason)[1]
    assert float(lead) == pytest.approx(3, abs=0.3)


def test_a_code_that_wins_by_losing_its_worst_packets_is_named(gr_stbc):
    sent, starts = make_trial(gr_stbc, "--code cuw:4:1 --code ciod:4 --packets 12")
    rounds = sent.reshape(12, -1, 4)
    rounds[4:8, : starts[1]] = 0
    rounds[4:8, starts[1] :] *= 0.15
    (reason,) = reasons(score(gr_stbc, with_noise(sent @ np.ones((4, 1)), 20))[1])
    assert re.match("cuw:4:1 with qpsk has a lower raw BER .* 8 of .* against 12", reason)
