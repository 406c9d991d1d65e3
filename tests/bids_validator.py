import json
import shutil
import subprocess
import sysconfig

import pytest


def bids_errors(dataset):
    """What the official validator finds wrong. Call it last, as it skips the test where there is no validator."""
    validator = shutil.which("bids-validator-deno", path=sysconfig.get_path("scripts"))
    if validator is None:
        pytest.skip("bids-validator-deno is not installed as a command; under Wine it is not")
    verdict = subprocess.run([validator, "--format", "json", dataset], capture_output=True, encoding="utf-8")
    return [issue for issue in json.loads(verdict.stdout)["issues"]["issues"] if issue["severity"] == "error"]
