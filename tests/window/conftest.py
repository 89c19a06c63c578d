import gc
import threading
from collections import deque
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from PySide6.QtCore import QCoreApplication, QEvent, Qt

from annealith_app.window.common import dialogs, worker
from annealith_app.window.common.theme import ThemeName, theme
from window.balls import rock_project

PATIENCE_MS = 180_000  # A cold compilation on a busy machine.


class Dialogs:
    """Stands in for the user: queue answers in ``answers``, and read what was ``shown``."""

    def __init__(self):
        self.answers = deque()
        self.shown = []

    def answer(self, *answers):
        self.answers.extend(answers)

    def reply(self, parent, title, *rest):
        self.shown.append(title)
        assert self.answers, f"An unexpected dialog opened: {title}"
        answer = self.answers.popleft()
        if isinstance(answer, str) and not answer.startswith("#"):
            assert answer in rest[-1], f"{answer!r} is not among {rest[-1]}"
        return answer

    def type_text(self, parent, title, label, current):
        self.shown.append(title)
        return self.answers.popleft()

    def tell(self, parent, text):
        self.shown.append(text)


@pytest.fixture(scope="session", autouse=True)
def _themed(qapp):
    theme.apply(ThemeName.DARK)


@pytest.fixture(autouse=True)
def home(tmp_path_factory, monkeypatch):
    """A fresh folder for preferences and autosaves."""
    folder = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("ANNEALITH_HOME", str(folder))
    return Path(folder)


@pytest.fixture(autouse=True)
def user(monkeypatch):
    """Replaces every dialog. Answers are Paths, a button's text, a #colour or None."""
    fake = Dialogs()
    for name in ("open_files", "open_folder", "save_file", "choose_colour", "ask"):
        monkeypatch.setattr(dialogs, name, fake.reply)
    monkeypatch.setattr(dialogs, "ask_text", fake.type_text)
    monkeypatch.setattr(dialogs, "tell", fake.tell)
    return fake


@pytest.fixture(autouse=True)
def _no_leaked_threads(qtbot):
    # As in the application, cycles are collected on the GUI thread alone.
    gc.disable()
    before = set(threading.enumerate())
    yield
    ended = worker.cancel_all(seconds=PATIENCE_MS / 1000)
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    assert ended, "The test left a thread that does not answer to cancelling."
    qtbot.waitUntil(lambda: not worker.threads_running(), timeout=PATIENCE_MS)
    for thread in set(threading.enumerate()) - before:
        is_shared_pool = thread.name.startswith("annealith")
        if not (thread.daemon or is_shared_pool):
            thread.join(5)
            assert not thread.is_alive(), f"The test left the thread {thread.name} running."
    gc.collect(1)
    gc.enable()


@pytest.fixture
def settle(qtbot):
    """Wait until every worker has ended, and those that their results started."""

    def wait():
        QCoreApplication.processEvents()
        qtbot.waitUntil(lambda: not worker.threads_running(), timeout=PATIENCE_MS)

    return wait


@pytest.fixture
def document(_no_leaked_threads):
    """An empty Document. ``document.failures`` lists the messages that it has reported."""
    from annealith_app.window.document import Document

    document = Document()
    document.failures = []
    document.failed.connect(document.failures.append)
    yield document
    document.deleteLater()


@pytest.fixture
def window(qtbot, document):
    """The main window on ``document``, shown at the smallest supported size."""
    from annealith_app.window.main_window import MainWindow

    window = MainWindow(document)
    window.resize(1366, 700)
    with qtbot.waitExposed(window):
        window.show()
    yield window
    window.hide()
    window.deleteLater()


@pytest.fixture
def click(qtbot):
    """Press a button as a user must: it has to be on show and enabled."""

    def press(button):
        assert button.isVisible() and button.isEnabled(), f"{button.text()!r} cannot be pressed"
        qtbot.mouseClick(button, Qt.MouseButton.LeftButton)

    return press


@pytest.fixture
def section_file(tmp_path):
    """A generated two-level PNG of smooth blobs, under a name with a space and another script."""
    noise = np.fft.rfft2(np.random.default_rng(5).standard_normal((96, 128)))
    squares = np.fft.fftfreq(96)[:, None] ** 2 + np.fft.rfftfreq(128) ** 2
    field = np.fft.irfft2(noise * np.exp(-70 * squares))
    path = tmp_path / "шлиф 1.png"
    Image.fromarray(np.uint8(255) * (field > np.quantile(field, 0.7))).save(path)
    return path


@pytest.fixture
def held_run(monkeypatch):
    """Makes real runs dwell on their first frame until they are stopped, or this event is set."""
    from annealith.annealing.progress import Frame
    from annealith_app.window.running import runner

    released, run_project = threading.Event(), runner.run_project

    def dwelling(project, *, stop, **options):
        job = run_project(project, stop=stop, **options)
        for progress in job:
            yield progress
            if isinstance(progress, Frame):
                break
        while not (released.is_set() or stop.wait(0.02)):
            yield progress
        return (yield from job)

    monkeypatch.setattr(runner, "run_project", dwelling)
    return released


@pytest.fixture
def project(document, settle):
    """An open project with one result."""
    document.load(rock_project())
    settle()
    return document.project


@pytest.fixture
def show(qtbot, document, project):
    """Show one page alone, on that project."""
    pages = []

    def show_page(page_class, size=(760, 420)):
        page = page_class(document)
        pages.append(page)
        qtbot.addWidget(page)
        page.resize(*size)
        with qtbot.waitExposed(page):
            page.show()
        return page

    return show_page
