"""One QAction for each command, shared by menus, buttons and shortcuts."""

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu, QMenuBar, QWidget

from annealith_app.window.common.widgets import commit_typing, plain_tooltip
from annealith_app.window.steps import Step


class Actions:
    """The commands. Those of a run belong to RunActions, which the Reconstruct page shares."""

    def __init__(self, window: QWidget) -> None:
        def add(text: str, keys: str, tip: str) -> QAction:
            action = command(window, text, keys, tip)
            window.addAction(action)
            return action

        self.new = add("&New", "Ctrl+N", "Close this project and go back to the start")
        self.open = add("&Open…", "Ctrl+O", "Open images, a stack, an S2 table or a project")
        self.open_folder = add("Open &folder…", "Ctrl+Shift+O", "Open a folder of sections")
        self.add_volume = add("A&dd a volume…", "", "Put a tomogram or image beside the results")
        self.paste = add("&Paste image", "Ctrl+V", "Open the image or the files on the clipboard")
        self.save = add("&Save project", "Ctrl+S", "Save images, settings and results in one file")
        self.save_as = add("Save project &as…", "Ctrl+Shift+S", "Save the project under a new name")
        self.save_volume = add("Save &volume…", "Ctrl+E", "Save the volume as a TIFF stack")
        self.quit = add("&Quit", "Ctrl+Q", "Close Annealith")
        self.predict = add("&Predict", "Ctrl+D", "Find the diffusivity, and how far to trust it")
        self.demonstrate = add(
            "&Demonstration", "F11", "Fill the screen with a slowed run, for an audience"
        )
        self.sweep = add("S&weep…", "", "Vary the design, and plot a property against it")
        self.back = add("&Back", "Alt+Left", "Go to the step before")
        self.next = add("&Next", "Alt+Right", "Go to the next step")
        self.steps = {
            step: add(step, f"Ctrl+{number}", step.purpose) for number, step in enumerate(Step)
        }
        self.dark = add("&Dark theme", "Ctrl+Shift+T", "Switch between the light and dark themes")
        self.help = add("&Quick help", "F1", "The five steps, and every shortcut")
        self.about = add("&About Annealith", "", "The version, and the paper to cite")
        self.dark.setCheckable(True)
        self.quit.setMenuRole(QAction.MenuRole.QuitRole)
        self.about.setMenuRole(QAction.MenuRole.AboutRole)

    def fill_menus(self, bar: QMenuBar, recent: QMenu, run: list[QAction]) -> None:
        menus = {
            "&File": [
                [self.new, self.open, self.open_folder, recent.menuAction(), self.paste],
                [self.add_volume],
                [self.save, self.save_as, self.save_volume],
                [self.quit],
            ],
            "&Run": [run, [self.predict, self.sweep], [self.demonstrate]],
            "&View": [list(self.steps.values()), [self.back, self.next], [self.dark]],
            "&Help": [[self.help, self.about]],
        }
        for title, groups in menus.items():
            menu = bar.addMenu(title)
            for group in groups:
                menu.addSeparator()
                menu.addActions(group)


def command(parent: QObject, text: str, keys: str, tip: str) -> QAction:
    """An action whose tooltip names its shortcut."""
    shortcut = QKeySequence(keys)
    shown = shortcut.toString(QKeySequence.SequenceFormat.NativeText)
    action = QAction(text, parent)
    action.setShortcut(shortcut)
    action.setStatusTip(tip)
    action.setToolTip(plain_tooltip(f"{tip} ({shown})" if shown else tip))
    action.setMenuRole(QAction.MenuRole.NoRole)
    action.triggered.connect(commit_typing)
    return action
