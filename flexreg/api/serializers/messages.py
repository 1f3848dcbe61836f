"""Events, notifications and notices."""

from flexreg import models
from flexreg.api.serializers.base import AUDIT, ResourceSerializer
from flexreg.api.serializers.fields import Constant, WireField
from flexreg.api.serializers.wording import EventData


class EventSerializer(ResourceSerializer):
    data = EventData()  # type: ignore[assignment]
    specversion = Constant("1.0")

    class Meta:
        model = models.Event
        fields = ["id", "time", "type", "source", "subject", "data", "specversion"]


class NotificationSerializer(ResourceSerializer):
    class Meta:
        model = models.Notification
        fields = ["id", "acknowledged", "event_id", "party_id", *AUDIT]


class NoticeSerializer(ResourceSerializer):
    party_id = WireField(refers_to=models.Party)

    class Meta:
        model = models.Notice
        fields = ["party_id", "type", "source", "data"]
