"""tools/with, on a machine for which a package has no wheel."""

import os
import subprocess
import tempfile
import unittest

from places import ROOT


class With(unittest.TestCase):
    def test_only_an_optional_group_may_be_missing(self) -> None:
        with tempfile.TemporaryDirectory() as cache:
            offline = os.environ | {"PROXLAB_CACHE": cache, "PIP_NO_INDEX": "1"}
            for group, printed in (("figures?", "ran\n"), ("figures", "")):
                command = [str(ROOT / "tools/with"), group, "--", "echo", "ran"]
                done = subprocess.run(command, env=offline, capture_output=True, text=True)
                self.assertEqual((done.stdout, done.returncode == 0), (printed, bool(printed)))
                self.assertIn("kaleido", done.stderr)
