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


def test_a_cuda_toolkit_that_is_too_old_gives_a_build_for_the_cpu():
    Path("nvcc").write_text("#!/bin/sh\necho 'Cuda compilation tools, release 11.8, V11.8.89'\n")
    Path("nvcc").chmod(0o755)
    command = ["cmake", "-S", ROOT, "-B", "old", f"-DCMAKE_CUDA_COMPILER={Path('nvcc').resolve()}"]
    result = subprocess.run([*command, "-DCHROMASWEEP_MPI=OFF"], capture_output=True, text=True, check=True)
    assert "is 11.8, but the cuda backend needs 12" in " ".join(result.stderr.split())
    assert "no_cuda.cpp" in Path("old/compile_commands.json").read_text()
