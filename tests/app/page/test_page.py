"""The page of a service that has keys."""

from playwright.sync_api import expect

from app.service import Service
from app.settings import Settings
from app.storage import keys
from tests import servers
from tests.app.page.planner import press


def test_a_service_with_keys_asks_for_one(page, tmp_path):
    service, port = Service(Settings(data_dir=tmp_path)), servers.free_port()
    service.database.migrate()
    with service.database.write() as connection:
        _, key = keys.create(connection, "planner")
    service.close()
    settings = servers.environment(data_dir=tmp_path, port=port)
    api, url = servers.Process([*servers.MEETPASS, "api"], tmp_path, settings), f"http://127.0.0.1:{port}"
    page.refusals.append(401)
    page.origins.append(url)
    try:
        api.wait_for(lambda: servers.answers(f"{url}/healthz"))
        page.goto(url)
        for reason, typed in [("needs a key", "wrong"), ("unknown or revoked", key)]:
            expect(page.get_by_role("dialog")).to_contain_text(reason)
            page.keyboard.type(typed)
            page.keyboard.press("Enter")
        with page.expect_download() as saved:
            press(page, "CSV template: the line")
        assert saved.value.path().read_text(encoding="utf-8-sig").startswith("Location,")
    finally:
        api.kill()
