"""The files of a repository as they were at an earlier commit."""

import os
import re
import shutil
import subprocess
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

_SET_FOR_HOOKS = ("GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE", "GIT_PREFIX")
"""Git sets these for a hook. They would point our calls at the wrong folder, or at the user's index."""
_SUBMODULE = re.compile(rb"\x00160000 ([0-9a-f]+) \d\t([^\x00]+)")


class HistoryError(Exception):
    """The commit cannot be had. The message says why."""


@dataclass(frozen=True)
class Snapshot:
    """What `root` held, in a scratch folder that mirrors the whole file system, so that `..` means the same."""

    root: Path
    mirror: Path
    unfetched: tuple[Path, ...] = ()
    """The submodules whose commit is not at hand."""

    def then(self, path: Path) -> Path:
        """Where a path is in the mirror."""
        return self.mirror.joinpath(*_absolute(path).parts[1:])

    def now(self, path: Path) -> Path:
        """The path that one in the mirror stands for."""
        return Path(self.root.anchor, path.relative_to(self.mirror))

    def tracks(self, path: Path) -> bool:
        """Whether the commit can say what the file held."""
        whole = path.resolve()
        return whole.is_relative_to(self.root) and not any(map(whole.is_relative_to, self.unfetched))

    def lend(self, file: Path) -> None:
        """Puts a file of which the commit says nothing in the mirror, as it is now."""
        copy = self.then(file)
        if not os.path.lexists(copy) and copy.resolve().is_relative_to(self.mirror):
            with suppress(OSError):
                copy.parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(file, copy)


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
    """Copies the commit, with its submodules, into a scratch folder. The repository is not touched."""
    snapshot, index = Snapshot(root, scratch.resolve() / "mirror"), scratch.resolve() / "index"
    due = [(root, commit)] if (commit := _commit(root, ref)) else []
    for folder, commit in due:
        # Not `git archive`, which leaves out whatever is marked export-ignore.
        _run(folder, "read-tree", commit, index=index)
        _run(folder, "checkout-index", "--all", f"--prefix={snapshot.then(folder)}/", index=index)
        for linked, name in _SUBMODULE.findall(b"\0" + _run(folder, "ls-files", "--stage", "-z", index=index)):
            inner = folder / os.fsdecode(name)
            if os.path.exists(inner / ".git") and not _git(inner, "cat-file", "-e", linked.decode()).returncode:
                due.append((inner, linked.decode()))
            else:
                snapshot = replace(snapshot, unfetched=(*snapshot.unfetched, inner))
        index.unlink(missing_ok=True)
    return snapshot


def _run(folder: Path, *arguments: str, index: Path) -> bytes:
    done = _git(folder, *arguments, index=index)
    if done.returncode:
        raise HistoryError(f"cannot read the commit in {folder}: {_complaint(done)}")
    return done.stdout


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
    command = [
        "git",
        "-c",
        "core.sparseCheckout=false",
        "-c",
        "core.splitIndex=false",
        "-c",
        "submodule.recurse=false",
        *arguments,
    ]
    try:
        return subprocess.run(command, cwd=folder, env=environment, stdin=subprocess.DEVNULL, capture_output=True)
    except OSError as error:
        raise HistoryError(f"cannot run git: {error.strerror}") from None


def _complaint(done: subprocess.CompletedProcess[bytes]) -> str:
    return done.stderr.decode(errors="replace").strip().removeprefix("fatal: ").rstrip(".")
