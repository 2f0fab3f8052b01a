import subprocess
from pathlib import Path

from conftest import ROOT


def test_the_cpp_example_builds_against_the_installed_tree():
    subprocess.run(["cmake", "--install", ROOT / "build", "--prefix", "installed"], check=True)
    subprocess.run(
        ["cmake", "-S", ROOT / "examples/cpp", "-B", "example", f"-DCMAKE_PREFIX_PATH={Path('installed').resolve()}"],
        check=True,
    )
    subprocess.run(["cmake", "--build", "example"], check=True)
    assert subprocess.check_output(["example/decode_one_error"]).startswith(b"ok on ")
