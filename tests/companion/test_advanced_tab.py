"""Every field of the Advanced tab, in the program that Companion writes."""

import runpy

import pytest

from companion.test_block_files import IDS, VARIABLES, placed, platform  # noqa: F401


@pytest.mark.parametrize("key", IDS)
def test_the_fields_reach_the_block(platform, key, tmp_path):  # noqa: F811
    fields = {"alias": f"my {key}", "affinity": "0", "minoutbuf": 4096, "maxoutbuf": 8192}
    offered = {name: fields[name] for name in fields if name in placed(platform, key).params}
    assert offered == ({} if key in VARIABLES else fields)
    graph = placed(platform, key, comment='two "quoted"\nlines', **offered).parent
    graph.options_block.params["id"].set_value("program")
    graph.options_block.params["generate_options"].set_value("no_gui")
    graph.rewrite()
    graph.grc_file_path = str(tmp_path / "program.grc")
    platform.Generator(graph, str(tmp_path)).write()
    made = runpy.run_path(str(tmp_path / "program.py"))["program"]().subject
    if offered:
        assert (made.alias(), made.processor_affinity()) == (f"my {key}", [0])
        for port in range(made.output_signature().max_streams()):
            assert (made.min_output_buffer(port), made.max_output_buffer(port)) == (4096, 8192)
