"""How the import of a spreadsheet is doing."""

from typing import Any

from rest_framework import serializers

from flexreg.api.serializers.changes import ChangeSerializer, ErasedSerializer
from flexreg.exchange import uploads
from flexreg.models import Upload
from flexreg.models.imports import UploadStage


class _Warning(serializers.Serializer):
    sheet = serializers.CharField(allow_blank=True)
    row = serializers.IntegerField()
    column = serializers.CharField()
    message = serializers.CharField(source="sentence")


class _Problem(_Warning):
    rule = serializers.CharField(allow_null=True)


class _Report(serializers.Serializer):
    created = serializers.IntegerField()
    updated = serializers.IntegerField()
    unchanged = serializers.IntegerField()
    refused = serializers.IntegerField()
    problems = _Problem(many=True)
    warnings = _Warning(many=True)
    ignored_columns = serializers.ListField(child=serializers.CharField())
    changes = ChangeSerializer(source="changes.first", many=True)
    change_count = serializers.IntegerField(source="changes.count")
    erased = ErasedSerializer(source="changes.erasures", many=True)


class ImportSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    stage = serializers.ChoiceField(UploadStage.values)
    rows = serializers.IntegerField()
    rows_done = serializers.IntegerField()
    failure = serializers.CharField(allow_null=True)
    report = _Report(allow_null=True)

    def to_representation(self, instance: Upload) -> dict[str, Any]:
        report = uploads.report_of(instance)
        as_told = {
            "rows_done": report.rows if report else instance.rows_done,
            "failure": f"{instance.failure} Nothing was stored." if instance.failure else None,
            "report": report,
        }
        return super().to_representation(vars(instance) | as_told)
