"""What the demo tells its visitor: how to get a token as each kind of party."""

from flexreg.demo import cast
from flexreg.models import PartyType

# The function needs only curl and sed, so that it can be pasted into any shell.
TEXT = """\
Everything here is made up. Each party's client has the secret {secret}

{table}

To act as one, paste this function and give it the party's id:

token() {{
  ask() {{ curl -s {base_url}/auth/v0/token "$@" | sed 's/.*"access_token": *"//; s/".*//'; }}
  entity=$(ask -d grant_type=client_credentials -d client_secret={secret} \\
    -d client_id=$(printf 00000000-0000-4000-8000-%012d $1))
  ask -H "Authorization: Bearer $entity" -d actor_token=$entity -d scope=assume:party:$1 \\
    -d grant_type=urn:ietf:params:oauth:grant-type:token-exchange \\
    -d actor_token_type=urn:ietf:params:oauth:token-type:jwt
}}
curl -H "Authorization: Bearer $(token {provider})" {base_url}/api/v0/controllable_unit/{unit}

Party {provider} holds unit {unit}, at accounting point {gsrn}.
Its end user is party {resident}, with national id {pid}."""


def welcome(base_url: str) -> str:
    rows = [("party", "kind", "name", "client id")] + [
        (str(each.party_id), _kind(each), each.name, each.client_id)
        for each in cast.CAST
        if each.has_client
    ]
    return TEXT.format(
        table="\n".join("{:>5}  {:<25}  {:<19}  {}".format(*row) for row in rows),
        base_url=base_url.rstrip("/"),
        secret=cast.CLIENT_SECRET,
        provider=cast.TINDRE.party_id,
        unit=cast.SHOWCASE_UNIT_ID,
        gsrn=cast.SHOWCASE_GSRN,
        resident=cast.RESIDENT.party_id,
        pid=cast.RESIDENT_PID,
    )


def _kind(character: cast.Character) -> str:
    return str(PartyType(character.role.value).label).lower()
