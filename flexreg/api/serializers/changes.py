"""What an import changes, as its report lists it."""

from typing import Any

from rest_framework import serializers

from flexreg.exchange.changes import Change
from flexreg.exchange.portfolio.wording import api_name, heading


class ChangeSerializer(serializers.Serializer):
    row = serializers.IntegerField()
    unit = serializers.CharField(help_text="Its name before the import, or else its UUID.")
    column = serializers.CharField(allow_null=True)
    field = serializers.CharField(allow_null=True)
    message = serializers.CharField(allow_null=True)

    def get_fields(self) -> dict[str, Any]:
        # Python keeps `from` for itself.
        values = {name: serializers.CharField(allow_null=True) for name in ("from", "to")}
        return super().get_fields() | values

    def to_representation(self, instance: Change) -> dict[str, Any]:
        return {
            "row": instance.row,
            "unit": instance.unit,
            "column": heading(instance.field) or None,
            "field": api_name(instance.field),
            "from": instance.before,
            "to": instance.after,
            "message": instance.sentence or None,
        }


class ErasedSerializer(serializers.Serializer):
    column = serializers.CharField()
    field = serializers.CharField()
    count = serializers.IntegerField()

    def to_representation(self, instance: tuple[str, int]) -> dict[str, Any]:
        key, count = instance
        return {"column": heading(key), "field": api_name(key), "count": count}
