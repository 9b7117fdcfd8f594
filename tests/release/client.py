"""A portal as it was written against the release. It must keep working, so it is never edited."""

import meetpass


def use_the_library(request):
    result = meetpass.solve(request, cores=1)
    assert result["status"] == "optimal" and result["objective"] == result["bound"]
    try:
        meetpass.solve(request | {"solver": {"time_limit_s": -1}})
    except meetpass.BadInput as error:
        (problem,) = error.problems
        assert isinstance(problem, meetpass.Problem)
        assert problem.field == "solver.time_limit_s" and problem.message and problem.fix
    else:
        raise AssertionError("Bad input was taken.")


def use_the_service(api, request):
    def call(method, url, status=200, **more):
        reply = api.request(method, url, **more)
        assert reply.status_code == status, reply.text
        return reply

    def result_of(reply):
        url = reply.headers["Location"]
        assert call("GET", url, params={"wait": 100}).json()["status"] == "succeeded"
        return call("GET", f"{url}/result").json()

    line = call("POST", "/v1/corridors", 201, json=request["corridor"]).json()["id"]
    traffic = call("POST", "/v1/traffic", 201, json=request["traffic"]).json()["id"]
    assert call("PUT", f"/v1/corridors/{line}", json=request["corridor"]).json()["revision"] == 2
    assert call("GET", f"/v1/corridors/{line}?revision=1").json()["document"] == request["corridor"]

    by_id, once = {"kind": "dispatch", "corridor_id": line, "traffic_id": traffic}, {"Idempotency-Key": line}
    plan = result_of(job := call("POST", "/v1/jobs", 202, json=by_id, headers=once))
    job_id, first = job.json()["id"], plan["timetable"][0]
    assert call("POST", "/v1/jobs", 202, json=by_id, headers=once).json()["id"] == job_id
    assert plan["status"] == "optimal" and {"location", "arrival", "departure", "track"} <= set(first["calls"][0])
    assert job_id in [each["id"] for each in call("GET", "/v1/jobs?kind=dispatch&status=succeeded").json()["items"]]
    assert "vega-lite" in call("GET", f"/v1/jobs/{job_id}/charts/string.json").json()["$schema"]
    assert first["train"] in call("GET", f"/v1/jobs/{job_id}/tables/timetable.csv").text
    documents = {"corridor_id": line, "traffic_id": traffic}
    assert call("POST", "/v1/checks", json=documents | {"timetable": plan["timetable"]}).json()["valid"]
    again = by_id | {"previous_job_id": job_id, "options": {"now": "06:20", "change_cost": 50}}
    assert result_of(call("POST", "/v1/jobs", 202, json=again))["changes"] == []

    sheet = call("GET", f"/v1/corridors/{line}/export.csv").content
    assert call("POST", "/v1/imports/corridor?units=imperial", content=sheet).json()["corridor"] == request["corridor"]
    refusal = call("POST", "/v1/jobs", 422, json=by_id | {"traffic_id": "gone"}).json()
    assert refusal["status"] == 422 and refusal["errors"][0]["field"] == "traffic_id"

    schedule = call("POST", "/v1/schedules", 201, json={"cron": "0 0 29 2 *", "request": by_id}).headers["Location"]
    assert result_of(call("POST", f"{schedule}/run", 202)) == call("GET", f"{schedule}/result").json()
    for url in (schedule, f"/v1/jobs/{job_id}", f"/v1/corridors/{line}", f"/v1/traffic/{traffic}"):
        call("DELETE", url, 204)
        call("GET", url, 404)
