"""Real Dask processes on loopback, and what is needed to compare runs on them."""

import os
import shutil
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest
from ruamel.yaml import YAML
from support.lines import tiny_line
from support.runs import write_pipeline

import obcproc

ROOT = Path(__file__).parents[2]
STATIONS = 51  # four tasks, the last of them short
PATIENCE_S = 180


def long_pipeline(folder, **sections):
    return write_pipeline(tiny_line(stations={"count": STATIONS}), folder, **sections)


def results(folder):
    """The files that must not depend on how a run went."""
    files = [*sorted(folder.glob("*.sgy")), folder / "stations.csv", folder / "velocity.csv"]
    assert folder / "pp.sgy" in files
    return {file.name: file.read_bytes() for file in files}


@cache
def undisturbed_results():
    """Of `long_pipeline`, from one process that nothing interrupted."""
    with TemporaryDirectory() as folder:
        return results(obcproc.run(long_pipeline(Path(folder)), workers=1).folder)


def example(name):
    return YAML(typ="safe").load(ROOT / "pipelines" / f"cluster_{name}.yaml")


def compose_command(service, port):
    """The compose file's command, with loopback in place of the scheduler's host."""
    command = YAML(typ="safe").load(ROOT / "docker" / "compose.yaml")["services"][service]["command"]
    places = {
        "tcp://scheduler:8786": f"tcp://127.0.0.1:{port}",
        "scheduler:8787": "127.0.0.1:0",
        "scheduler": "127.0.0.1",
        "8786": str(port),
        "${PIPELINE:-pipeline.yaml}": "pipeline.yaml",
    }
    return [sys.executable, "-m", *command[:2], *(places.get(word, word) for word in command[2:])]


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def process(command, **options):
    """In a group of its own, as a shell starts it, so that its children end with it."""
    options = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL, "text": True} | options
    with subprocess.Popen(command, start_new_session=True, **options) as started:
        try:
            yield started
        finally:
            kill(started)


def kill(started):
    with suppress(ProcessLookupError, PermissionError):
        os.killpg(started.pid, signal.SIGKILL)


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE_S
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)


def make_certificate(folder):
    """With the command in the manual, which writes tls/cert.pem and tls/key.pem."""
    if shutil.which("openssl") is None:
        pytest.skip("openssl is not installed")
    manual = (ROOT / "docs" / "clusters.md").read_text(encoding="utf-8")
    (command,) = [line.split() for line in manual.splitlines() if line.strip().startswith("openssl ")]
    (folder / "tls").mkdir(parents=True)
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
