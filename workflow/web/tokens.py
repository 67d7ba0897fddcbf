"""The file of named tokens. It holds only their digests, so reading it gives no access."""

import hashlib
import hmac
import secrets
from pathlib import Path
from typing import Annotated, Self

from pydantic import BaseModel, ConfigDict, Field, StringConstraints, model_validator

from workflow.errors import BadInput
from workflow.tables import did_you_mean
from workflow.validation import about
from workflow.web.viewers import Viewer
from workflow.whole_files import write_whole

_Name = Annotated[str, StringConstraints(pattern=r"^[\w.@-]{1,80}$")]


class NamedToken(BaseModel):
    model_config = ConfigDict(extra="forbid")

    name: _Name
    staff: bool = False
    party: Annotated[str, StringConstraints(strip_whitespace=True, min_length=1)] | None = None
    sha256: str = Field(pattern="^[0-9a-f]{64}$")

    @model_validator(mode="after")
    def _has_one_role(self) -> Self:
        # A party that was left out by mistake must not make a token for staff.
        if self.staff == (self.party is not None):
            raise ValueError("a token is either for staff or for one party")
        return self


class _Written(BaseModel):
    model_config = ConfigDict(extra="forbid")

    tokens: list[NamedToken]


class TokenFile:
    """The file is read at each use, so a revoked token stops working at once."""

    def __init__(self, path: Path) -> None:
        self.path = path

    def read(self) -> list[NamedToken]:
        try:
            content = self.path.read_bytes()
        except OSError as error:
            raise BadInput(
                f"cannot read the tokens in {self.path}: {error.strerror}. "
                "priceclock token add makes the file"
            ) from None
        with about(str(self.path)):
            return _Written.model_validate_json(content).tokens

    def holder_of(self, secret: bytes) -> Viewer | None:
        given = hashlib.sha256(secret).hexdigest()
        found = [each for each in self.read() if hmac.compare_digest(each.sha256, given)]
        return Viewer(found[0].name, found[0].party) if found else None

    def add(self, name: str, party: str | None) -> str:
        """Returns the token, which is kept nowhere. With no party, it is for staff."""
        tokens = self.read() if self.path.exists() else []
        if any(each.name == name for each in tokens):
            raise BadInput(f"{self.path} already has a token called {name}: revoke it first")
        secret = secrets.token_urlsafe()
        digest = hashlib.sha256(secret.encode()).hexdigest()
        with about("token"):
            tokens.append(NamedToken(name=name, staff=party is None, party=party, sha256=digest))
        self._write(tokens)
        return secret

    def revoke(self, name: str) -> None:
        tokens = self.read()
        if name not in (names := [each.name for each in tokens]):
            raise BadInput(f"{self.path} has no token called {name!r}{did_you_mean(name, names)}")
        self._write([each for each in tokens if each.name != name])

    def _write(self, tokens: list[NamedToken]) -> None:
        text = _Written(tokens=tokens).model_dump_json(indent=2, exclude_defaults=True)
        write_whole(self.path, f"{text}\n".encode())
