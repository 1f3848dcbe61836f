"""E-mail. The queue holds a message's kind and facts, and it is worded when it is sent.

To add a kind, declare it in a module that `jobs/tasks.py` imports:

    @mail.kind("webhook_failed")
    def failed(actor: Actor, webhook_id: int) -> mail.Message | None:
        return mail.Message(_("A webhook has failed"), [_("Mend it."), mail.Link("/webhooks/")])
"""

from flexreg.actions.mail.messages import Link, Message
from flexreg.actions.mail.post import is_on, kind, tell_party

__all__ = ["Link", "Message", "is_on", "kind", "tell_party"]
