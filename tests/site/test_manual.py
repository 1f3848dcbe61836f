"""The shell examples in the README and the guide work as printed, on `fis serve --demo`."""

import re
import shutil
import subprocess

from tests.installed import require
from tests.site.processes import CHECKOUT


def examples(page):
    blocks = re.findall(r"```sh\n(.*?)```", (CHECKOUT / page).read_text(), re.DOTALL)
    return "".join(block for block in blocks if not block.startswith("make "))


def test_the_printed_examples_switch_a_unit_and_take_a_group_to_market(demo):
    require(shutil.which("curl"), "curl")
    site, port = demo
    script = examples("README.md") + examples("docs/api.md")
    run = subprocess.run(
        ["bash", "-eu", "-c", "export no_proxy=127.0.0.1\n" + script.replace(":8000", f":{port}")],
        capture_output=True,
        text=True,
    )
    assert (run.returncode, run.stderr) == (0, "")
    assert '"code":"HTTP' not in run.stdout
    assert '"contract_reference":"HB-1001"' in run.stdout
    # The old provider's contract ends with the switch, and is open again once that is withdrawn.
    ends = re.findall(r'\[{"id":\d+,"controllable_unit_id":1,.*?"valid_to":(.)', run.stdout)
    assert ends[:2] == ['"', "n"]
    assert '"updated_fields":["valid_time_range"]' in run.stdout
    assert '{"ready":true' in run.stdout
    assert [path.name for path in site.folder.iterdir()] == ["demo"]
