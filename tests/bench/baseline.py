"""The baseline: a stock ModelViewSet over the unit table, with no login, policy or history."""

from django.db import models
from django.urls import include, path
from rest_framework import pagination, permissions, renderers, routers, serializers, viewsets

from fis.urls import urlpatterns as site
from flexreg.models import ControllableUnit


class Meta:
    app_label, db_table, managed = "bench", "controllable_unit", False


columns = {field.name: field.clone() for field in ControllableUnit._meta.fields}
for name in ("point", "creator"):
    columns[name].remote_field.model = ControllableUnit._meta.get_field(name).related_model
Unit = type("Unit", (models.Model,), columns | {"Meta": Meta, "__module__": __name__})


class UnitSerializer(serializers.ModelSerializer):
    class Meta:
        model = Unit
        exclude = ["creator"]


class Hundred(pagination.CursorPagination):
    """The other stock paginators count the table, which would make the baseline easy to beat."""

    page_size, ordering = 100, "id"


class Units(viewsets.ModelViewSet):
    queryset = Unit.objects.all()
    serializer_class = UnitSerializer
    pagination_class = Hundred
    permission_classes = [permissions.AllowAny]
    renderer_classes = [renderers.JSONRenderer]


router = routers.SimpleRouter()
router.register("units", Units)
urlpatterns = [path("api/baseline/", include(router.urls)), *site]
