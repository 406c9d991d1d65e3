import importlib.util
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from runner.core.errors import InputError
from runner.devices.device import make_device
from runner.devices.lsl.markers import MarkerOutlet

OWN_NETWORK = ["unshare", "-rn", "sh", "-c", 'ip link set lo up && exec "$@"', "sh"]


def run_in_own_network(command, folder):
    """Run a command where LSL's multicasts cannot leave the machine, or skip the test."""
    if importlib.util.find_spec("pylsl") is None:
        pytest.skip("needs the `lsl` extra")
    if not shutil.which("unshare") or subprocess.run([*OWN_NETWORK, "true"], capture_output=True).returncode:
        pytest.skip("needs `unshare -rn` and `ip`, to keep LSL's multicasts off the network")
    settings = folder / "lsl_api.cfg"
    # Loopback's broadcast address reaches every outlet at the first query, which keeps the searches short.
    settings.write_text("[multicast]\nResolveScope = machine\nMachineAddresses = {127.255.255.255}\n", encoding="utf-8")
    environment = os.environ | {"LSLAPICFG": str(settings), "EEGRUN_TEST_OWN_NETWORK": "1"}
    return subprocess.run([*OWN_NETWORK, *command], env=environment, capture_output=True, encoding="utf-8", timeout=240)


@pytest.mark.realtime
def test_the_drivers_work_with_real_outlets(tmp_path):
    scenarios = Path(__file__).with_name("lsl_scenarios.py")
    result = run_in_own_network([sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", scenarios], tmp_path)
    assert result.returncode == 0, result.stdout + result.stderr
    assert "skipped" not in result.stdout


@pytest.mark.parametrize("start", [lambda: make_device("lsl:x").open(), make_device("emotiv").open, MarkerOutlet])
def test_a_missing_extra_gets_its_install_command(monkeypatch, start):
    monkeypatch.setitem(sys.modules, "pylsl", None)
    with pytest.raises(InputError, match=r'pip install ".\[lsl\]"'):
        start()
