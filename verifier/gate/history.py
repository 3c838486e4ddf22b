"""The files of a repository as they were at an earlier commit."""

import os
import subprocess
from dataclasses import dataclass
from pathlib import Path

_SET_FOR_HOOKS = ("GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE", "GIT_PREFIX")
"""Git sets these for a hook. They would point our calls at the wrong folder, or at the user's index."""


class HistoryError(Exception):
    """The commit cannot be had. The message says why."""


@dataclass(frozen=True)
class Snapshot:
    """`copy` is a scratch folder that holds what `root` held."""

    root: Path
    copy: Path

    def then(self, path: Path) -> Path:
        """Where a path in the repository is in the copy."""
        return self.copy / _absolute(path).relative_to(self.root)

    def now(self, path: Path) -> Path:
        """Where a path in the copy is, or would be, in the repository."""
        return self.root / path.relative_to(self.copy)

    def tracks(self, path: Path) -> bool:
        """Whether the file is in this repository's own tree: not outside it, and not in a submodule."""
        whole = path.resolve()
        inside = (folder for folder in whole.parents if self.root in folder.parents)
        return whole.is_relative_to(self.root) and not any(os.path.lexists(folder / ".git") for folder in inside)


def _absolute(path: Path) -> Path:
    """A link to a file is kept as it is, since git holds the link and not what it leads to."""
    return path.resolve() if path.is_dir() else path.parent.resolve() / path.name


def root_of(path: Path) -> Path:
    """The top of the repository that holds the path."""
    whole = _absolute(path)
    found = _git(next(f for f in (whole, *whole.parents) if os.path.isdir(f)), "rev-parse", "--show-toplevel")
    if found.returncode:
        raise HistoryError(f"{path} is not in a git repository that can be read: {_complaint(found)}")
    return Path(os.fsdecode(found.stdout.removesuffix(b"\n"))).resolve()


def check_out(root: Path, ref: str, scratch: Path) -> Snapshot:
    """Copies the commit into an empty scratch folder. The repository's own index and files are not touched."""
    snapshot = Snapshot(root, scratch.resolve() / "tree" / root.name)
    snapshot.copy.mkdir(parents=True)
    if commit := _commit(root, ref):
        # Not `git archive`, which leaves out whatever is marked export-ignore.
        for command in (["read-tree", commit], ["checkout-index", "--all", f"--prefix={snapshot.copy}/"]):
            done = _git(root, *command, index=scratch.resolve() / "index")
            if done.returncode:
                raise HistoryError(f"cannot read {ref}: {_complaint(done)}")
    return snapshot


def _commit(root: Path, ref: str) -> str | None:
    """None for HEAD before the first commit, when a pre-commit hook has nothing to compare with."""
    if not ref or ref.startswith(("-", "^")):
        raise HistoryError(f"'{ref}' is not the name of a commit")
    named = _git(root, "rev-parse", "--quiet", "--verify", ref)
    if named.returncode and ref == "HEAD" and not _git(root, "symbolic-ref", "--quiet", "HEAD").returncode:
        return None
    found = _git(root, "rev-parse", "--quiet", "--verify", f"{named.stdout.decode().strip()}^{{commit}}")
    if named.returncode or found.returncode:
        raise HistoryError(f"there is no commit '{ref}' in {root}. A shallow clone may have to fetch it first")
    return found.stdout.decode().strip()


def _git(folder: Path, *arguments: str, index: Path | None = None) -> subprocess.CompletedProcess[bytes]:
    environment = {name: value for name, value in os.environ.items() if name not in _SET_FOR_HOOKS}
    environment |= {"GIT_INDEX_FILE": str(index)} if index else {}
    command = ["git", "-c", "core.sparseCheckout=false", "-c", "core.splitIndex=false", *arguments]
    try:
        return subprocess.run(command, cwd=folder, env=environment, stdin=subprocess.DEVNULL, capture_output=True)
    except OSError as error:
        raise HistoryError(f"cannot run git: {error.strerror}") from None


def _complaint(done: subprocess.CompletedProcess[bytes]) -> str:
    return done.stderr.decode(errors="replace").strip().removeprefix("fatal: ").rstrip(".")
