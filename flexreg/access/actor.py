"""Who is asking."""

from dataclasses import dataclass, field, replace
from enum import StrEnum

from flexreg.access import scopes
from flexreg.models import SYSTEM_IDENTITY
from flexreg.models.parties import GOOD_STANDING


class Role(StrEnum):
    """A party's type; or an entity that has assumed no party; or the register itself."""

    BRP = "balance_responsible_party"
    EU = "end_user"
    ES = "energy_supplier"
    FISO = "flexibility_information_system_operator"
    MO = "market_operator"
    ORG = "organisation"
    SP = "service_provider"
    SO = "system_operator"
    TP = "third_party"
    ENT = "entity"
    SYSTEM = "system"


EVERYONE = frozenset(Role) - {Role.SYSTEM}
PARTIES = EVERYONE - {Role.ENT}
MARKET_PARTIES = PARTIES - {Role.ORG}

Roles = Role | frozenset[Role] | set[Role]


def role_set(roles: Roles) -> frozenset[Role]:
    return frozenset({roles} if isinstance(roles, Role) else roles)


@dataclass(frozen=True, slots=True)
class Edition:
    """A version of the API. Policies and rules hold in all, unless they are declared `only_in`."""

    name: str


V0 = Edition("v0")


@dataclass(frozen=True, slots=True)
class Credential:
    """What an actor's login rests on, which each token hands down to those exchanged from it."""

    # The scopes before a party was assumed, and so the most that leaving it gives back.
    entity_scopes: tuple[str, ...] = ()
    # The client's `token_generation`, as read together with the secret, key or token.
    generation: int = 0
    # Tells the token that the actor presented from every other.
    token_digest: str | None = None


@dataclass(frozen=True, slots=True)
class Actor:
    identity_id: int
    role: Role
    scopes: tuple[str, ...]
    entity_id: int | None = None
    is_person: bool = False
    party_id: int | None = None
    # The entity that owns the party.
    owner_id: int | None = None
    # The row of the client that logged in, and the one party that it is tied to, if any.
    client_id: int | None = None
    client_party_id: int | None = None
    # That of the API which it called. The other doors follow v0's policies and rules.
    edition: Edition = V0
    # No policy reads it, so all tokens of an identity share what is compiled for one.
    credential: Credential = field(default=Credential(), compare=False)
    # The party's, as the request began.
    party_status: str | None = None

    @property
    def party(self) -> int:
        """The party's id, for a policy that only parties have. A null would match null columns."""
        assert self.party_id is not None
        return self.party_id

    @property
    def is_in_good_standing(self) -> bool:
        return self.party_status in (None, *GOOD_STANDING)

    @property
    def is_in_trouble(self) -> bool:
        """Only a provider is restricted by its party's status."""
        return self.role is Role.SP and not self.is_in_good_standing

    def covers(self, scope: str) -> bool:
        return scopes.covers(self.scopes, scope)

    def trusted(self) -> "Actor":
        """The register writing in this actor's name: bound by the rules, but by no policy."""
        return replace(self, role=Role.SYSTEM, scopes=SYSTEM.scopes)


SYSTEM = Actor(identity_id=SYSTEM_IDENTITY, role=Role.SYSTEM, scopes=scopes.BROWSER)
