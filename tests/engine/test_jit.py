import shutil
import subprocess
import sys

from tests.servers import ROOT


def test_a_kernel_is_compiled_again_when_what_it_calls_has_changed(tmp_path):
    engine = tmp_path / "meetpass/engine"
    engine.mkdir(parents=True)
    (tmp_path / "meetpass/__init__.py").touch()
    shutil.copy(ROOT / "meetpass/engine/jit.py", engine)
    (engine / "outer.py").write_text(
        "from meetpass.engine.inner import step\nfrom meetpass.engine.jit import kernel\n"
        "@kernel\ndef run():\n    return step()\n"
    )
    (engine / "inner.py").write_text(
        "from meetpass.engine.figures import ANSWER\nfrom meetpass.engine.jit import inlined\n"
        "@inlined\ndef step():\n    return ANSWER\n"
    )

    def answer_and_cache_hits(figure):
        (engine / "figures.py").write_text(f"ANSWER = {figure}\n")
        script = "from meetpass.engine.outer import run; print(run(), sum(run.stats.cache_hits.values()))"
        return subprocess.check_output([sys.executable, "-B", "-c", script], cwd=tmp_path, text=True).split()

    assert [answer_and_cache_hits(figure) for figure in (1, 1, 2)] == [["1", "0"], ["1", "1"], ["2", "0"]]
