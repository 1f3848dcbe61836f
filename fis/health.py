"""Tells a supervisor or a load balancer whether the register can answer."""

from django.http import HttpRequest, JsonResponse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from fis.database import pulse
from flexreg import disk, faults


@require_safe
@never_cache
def healthz(request: HttpRequest) -> JsonResponse:
    if fault := pulse.fault():
        return JsonResponse({"status": "database unavailable", "fault": fault}, status=503)
    if shortage := disk.shortage():
        faults.note(faults.Fault.DISK_FULL, shortage)
        # Reads go on, so a load balancer must keep sending them.
        return JsonResponse({"status": "read only", "fault": faults.Fault.DISK_FULL})
    return JsonResponse({"status": "ok"})
