import subprocess

import pytest

from tests.postgres import postgres as running_postgres
from tests.processes import ROOT, Services, program


@pytest.fixture
def serve(tmp_path):
    with Services(tmp_path) as services:
        yield services


@pytest.fixture(scope="module")
def serve_for_module(tmp_path_factory):
    with Services(tmp_path_factory.mktemp("services")) as services:
        yield services


@pytest.fixture(scope="module")
def postgres():
    with running_postgres() as server:
        yield server


@pytest.fixture(scope="module")
def secrets(tmp_path_factory):
    """As a deployment makes them."""
    program("openssl")
    folder = tmp_path_factory.mktemp("secrets")
    subprocess.run(
        ["sh", ROOT / "deploy" / "create-secrets.sh", folder], check=True, capture_output=True
    )
    return folder
