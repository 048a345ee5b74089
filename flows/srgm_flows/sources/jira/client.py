from srgm_flows.sources.common.client import Client
from srgm_flows.sources.common.replies import Reply

_BAD_LOGIN = ("AUTHENTICATED_FAILED", "AUTHENTICATION_DENIED")


class JiraClient(Client):
    def _rejects_login(self, reply: Reply) -> bool:
        """Jira serves a caller whose token is bad as anonymous, and says so only in a header."""
        is_bad = any(reason in _login_fault(reply) for reason in _BAD_LOGIN)
        return is_bad or super()._rejects_login(reply)

    def _rejection(self, evidence: str) -> str:
        hint = " Jira Cloud also needs user, the account's e-mail address."
        return super()._rejection(evidence) + ("" if self._project.user else hint)

    def _complaint(self, reply: Reply) -> str:
        return reply.complaint or _login_fault(reply)


def _login_fault(reply: Reply) -> str:
    reason = reply.headers.get("X-Seraph-LoginReason", "OK")
    return "" if reason == "OK" else reason
