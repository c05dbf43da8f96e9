"""Where an input file comes from: a path, an installed package, or a URL with its checksum."""

import os
import shutil
from importlib.util import find_spec
from pathlib import Path, PurePosixPath
from typing import Any, Self
from urllib.parse import unquote, urlsplit

from pydantic import Field, ValidationInfo, model_validator

from mixplan.errors import InputError, Place
from mixplan.files import checksum, replacing
from mixplan.reading.strict import Strict

DOWNLOADS = Path("downloads")
LOCAL_COPIES = "MIXPLAN_DATA"


class Source(Strict):
    path: str | None = None
    package: str | None = Field(None, pattern=r"^\w+$")
    url: str | None = Field(None, pattern=r"^https?://")
    sha256: str | None = Field(None, pattern=r"^[0-9a-f]{64}$")

    @model_validator(mode="before")
    @classmethod
    def _from_the_folder_of_its_file(cls, given: Any, info: ValidationInfo) -> Any:
        if isinstance(given, str | Path):
            given = {"path": str(given)}
        if isinstance(given, dict) and set(given) == {"path"} and isinstance(given["path"], str):
            folder = (info.context or {}).get("folder", Path())
            return {"path": os.path.normpath(folder / given["path"].replace("\\", "/"))}
        return given

    @model_validator(mode="after")
    def _is_one_of_three_kinds(self) -> Self:
        if {key for key, value in self if value} not in ({"path"}, {"package", "path"}, {"url", "sha256"}):
            raise ValueError("a file is a path, {package: NAME, path: PATH} or {url: URL, sha256: CHECKSUM}")
        return self

    @property
    def label(self) -> str:
        """How messages and lineage name the file: the same on every machine."""
        return self.url or (f"{self.package}:{self.path}" if self.package else str(self.path))

    @property
    def place(self) -> Place:
        return Place(self.label)

    @property
    def location(self) -> Path:
        """Where the file is, or will be once it is downloaded."""
        if self.url:
            name = PurePosixPath(unquote(urlsplit(self.url).path)).name
            return (
                DOWNLOADS / str(self.sha256) / "".join(c if c.isalnum() or c in ".-" else "_" for c in name)
            )
        if not self.package:
            return Path(str(self.path))
        installed = find_spec(self.package)
        if not installed or not installed.submodule_search_locations:
            raise InputError(f"the package {self.package} is not installed", self.place)
        return Path(next(iter(installed.submodule_search_locations)), str(self.path))

    def fetch(self) -> Path:
        """The file on disk, downloaded first if need be."""
        if self.url and not self.location.is_file():
            self._download()
        if not self.location.is_file():
            raise InputError("no such file", self.place)
        if self.url and checksum(self.location) != self.sha256:
            raise InputError(f"the download was changed; delete {self.location}", self.place)
        return self.location

    def _download(self) -> None:
        with replacing(self.location) as draft:
            if local := _local_copy(str(self.sha256)):
                shutil.copyfile(local, draft)
                return
            _retrieve(str(self.url), draft)
            if (found := checksum(draft)) != self.sha256:
                raise InputError(f"its sha256 is {found}, not the stated {self.sha256}", self.place)


def _local_copy(sha256: str) -> Path | None:
    folder = os.environ.get(LOCAL_COPIES)
    files = (path for path in sorted(Path(folder).rglob("*")) if path.is_file()) if folder else ()
    return next((path for path in files if checksum(path) == sha256), None)


def _retrieve(url: str, target: Path) -> None:
    from http.client import HTTPException
    from urllib.request import urlopen

    try:
        with urlopen(url, timeout=60) as response, target.open("wb") as file:
            shutil.copyfileobj(response, file)
    except (OSError, HTTPException) as error:
        raise InputError(
            f"cannot be downloaded ({error}); offline, put a copy in a folder named by ${LOCAL_COPIES}",
            Place(url),
        ) from None
