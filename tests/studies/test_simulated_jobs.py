"""A design that a worker shares out gives what one process gives."""

from meetpass.studies import solve
from tests.simulator.support import both_ways, line, request


def test_a_job_gives_the_same_result_as_a_local_run(client, work):
    options = {"replications": 2, "reliability_replications": 2, "speeds": [], "second_track_percents": [10]}
    data = request("expansion-comparison", line(30), both_ways(bulk=8), **options)
    job = client.post("/v1/jobs", json=data).json()["id"]
    work()
    assert client.get(f"/v1/jobs/{job}/result").json() == solve(data, cores=1)
