"""The routes of access tokens."""

from stagesvc.experiments.results import NewToken, Token
from stagesvc.http import shapes
from stagesvc.http.operations import Call, Routes
from stagesvc.http.protocol import TokenList

routes = Routes("Tokens")


@routes.post(
    "/tokens",
    "manage",
    body=shapes.TokenRequest,
    example={"name": "bench-1", "role": "record"},
    status=201,
)
def add_token(call: Call) -> NewToken:
    """Issue a token. Its secret is shown this once. From the first on, everyone needs one."""
    return call.service.add_token(**call.body)


@routes.get("/tokens", "manage")
def list_tokens(call: Call) -> TokenList:
    """List all tokens ever issued, without their secrets."""
    return TokenList(call.service.tokens())


@routes.post("/revocations", "manage", body=shapes.RevokeRequest, example={"name": "bench-1"})
def revoke_token(call: Call) -> Token:
    """Stop a token from working. Asking again changes nothing."""
    return call.service.revoke_token(str(call.body["name"]))
