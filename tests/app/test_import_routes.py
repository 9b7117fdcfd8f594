import io
import json

import pytest
from openpyxl import load_workbook

from tests.formats.documents.test_corridor import LINE, PLAIN
from tests.formats.gtfs.test_gtfs import zipped
from tests.support import example


def test_a_file_may_be_a_form_field_or_the_whole_body(client):
    path = "/v1/imports/corridor?units=imperial"
    for reply in (client.post(path, files={"file": ("line.csv", PLAIN)}), client.post(path, content=PLAIN)):
        assert (reply.json()["corridor"], reply.json()["notes"]) == (LINE, [])


@pytest.mark.parametrize(
    ("query", "upload", "fields"),
    [
        (
            "",
            {"content": PLAIN.replace("12.5", "x").replace("30", "y")},
            [f"row {n}, column 'Milepost'" for n in (3, 4)],
        ),
        ("?unit=metric", {"content": PLAIN}, ["unit"]),
        ("", {"files": {"file": ("line.csv", PLAIN)}, "data": {"units": "metric"}}, ["units"]),
        ("", {}, ["file"]),
    ],
)
def test_a_bad_upload_is_a_problem_document(client, query, upload, fields):
    reply = client.post(f"/v1/imports/corridor{query}", **upload)
    assert (reply.status_code, [error["field"] for error in reply.json()["errors"]]) == (422, fields)


def test_a_preview_shows_what_to_choose_and_the_reply_what_was_chosen(client):
    text = PLAIN.replace("Milepost", "Läge")
    preview = client.post("/v1/imports/corridor/preview", content=text).json()
    (unread,) = [column for column in preview["tables"][0]["columns"] if column["name"] is None]
    offer = preview["offers"][0]["columns"][1]
    assert "no column 'Position'" in preview["problems"][0]["message"]
    choice = {"column": f"{unread['key']}={offer['name']}:{offer['units'][0]}"}
    reply = client.post("/v1/imports/corridor", params=choice, content=text).json()
    assert reply["corridor"] == LINE
    assert reply["tables"][0]["columns"][1] == unread | {
        "name": "Position",
        "name_from": "chosen",
        "unit": "mi",
        "unit_from": "chosen",
    }
    corrected = client.post("/v1/imports/corridor/preview", params=choice, content=text).json()
    assert (corrected["problems"], corrected["document"], preview["document"]) == ([], LINE, None)


@pytest.mark.parametrize("what", ["traffic", "timetable"])
def test_the_line_may_be_stored_or_sent_with_the_file(client, what):
    path, grid = f"/v1/imports/{what}", {"file": ("grid.csv", "Station,101\nWEST,06:00\nEAST,07:00\n")}
    stored = {"corridor_id": client.post("/v1/corridors", json=LINE).json()["id"]}
    sent = client.post(path, files=grid, data={"corridor": json.dumps(LINE)}).json()
    assert sent == client.post(path, files=grid, params=stored).json()
    assert ("[1500.0, 2100.0]" if what == "traffic" else "06:25") in str(sent[what])
    assert client.post(f"{path}/preview", files=grid, params=stored).json()["tables"] == sent["tables"]
    assert client.post(path, files=grid, params={"corridor_id": "none"}).status_code == 422
    assert client.post(path, files=grid, data={"corridor": "{}"}).json()["errors"][0]["field"] == "corridor.units"


def test_an_oversized_upload_is_refused(make_client):
    assert make_client(max_body_mb=0.01).post("/v1/imports/traffic", content=bytes(20_000)).status_code == 413


def test_a_feed_is_read_with_its_choices(client):
    query = {"route": "7", "date": "2030-01-01", "units": "metric"}
    reply = client.post("/v1/imports/gtfs", params=query, content=zipped()).json()
    assert [siding["location"] for siding in reply["suggested_sidings"]] == ["Birch"]
    query |= {"add_sidings": "true", "from": "Ash", "to": "Cedar", "headway_min": 2}
    reply = client.post("/v1/imports/gtfs", params=query, content=zipped()).json()
    assert reply["suggested_sidings"] == [] and reply["corridor"]["rules"] == {"headway_min": 2}


@pytest.mark.parametrize("name", ["corridor", "traffic", "timetable", "observations"])
def test_each_template_downloads_and_uploads(client, name):
    template = client.get(f"/v1/templates/{name}.xlsx?units=metric")
    assert template.headers["content-disposition"] == f'attachment; filename="{name}.xlsx"'
    assert client.post(f"/v1/imports/{name}", content=template.content).json()[name]


@pytest.mark.parametrize(("kind", "path"), [("corridor", "/v1/corridors"), ("traffic", "/v1/traffic")])
def test_stored_and_posted_documents_export_and_import_unchanged(client, kind, path):
    document = example("oslm-speed-zones")[kind]
    stored = client.post(path, json=document).headers["location"]
    for file in (client.get(f"{stored}/export.csv"), client.post(f"/v1/exports/{kind}.xlsx", json=document)):
        assert client.post(f"/v1/imports/{kind}", content=file.content).json()[kind] == document
    assert client.get(f"{path}/none/export.csv").status_code == 404


def test_a_results_tables_come_as_json_csv_and_excel(client, solved):
    job = f"/v1/jobs/{solved(example('meet-delay-table-6'))}"
    rows = client.get(f"{job}/result").json()["rows"]
    listed = {table["name"]: table for table in client.get(f"{job}/tables").json()["items"]}
    first = client.get(f"{job}/tables/rows.json?limit=1").json()
    assert first["row_count"] == listed["rows"]["row_count"] == len(rows)
    assert [row[first["columns"].index("control")] for row in first["rows"]] == [rows[0]["control"]]
    assert len(client.get(f"{job}/tables/rows.csv").text.splitlines()) == len(rows) + 1
    assert load_workbook(io.BytesIO(client.get(f"{job}/tables.xlsx").content)).sheetnames == list(listed)
    assert "Did you mean 'rows'" in client.get(f"{job}/tables/row.csv").json()["detail"]


def test_the_page_allows_only_its_own_files(client):
    page = client.get("/")
    policy = page.headers["content-security-policy"]
    assert "default-src 'none'" in policy and "unsafe" not in policy
    assert client.get("/", headers={"If-None-Match": page.headers["etag"]}).status_code == 304
    assert client.get("/page/settings.py").status_code == 404
