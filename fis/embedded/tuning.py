"""The embedded server's settings, sized for a register of a million units."""

from fis.memory import megabytes

_ALWAYS = {
    "jit": "off",
    "listen_addresses": "",
    "max_connections": "300",
    "random_page_cost": "1.1",
    "timezone": "UTC",
    "log_timezone": "UTC",
    "log_checkpoints": "off",
    "work_mem": "32MB",
}
_THROWAWAY = {
    "fsync": "off",
    "full_page_writes": "off",
    "synchronous_commit": "off",
}


def server_settings(*, throwaway: bool) -> dict[str, str]:
    if throwaway:
        return _ALWAYS | _THROWAWAY
    memory = megabytes()
    return _ALWAYS | {
        "fsync": "on",
        "shared_buffers": f"{min(max(memory // 8, 128), 4096)}MB",
        "effective_cache_size": f"{memory // 2}MB",
        "maintenance_work_mem": f"{min(max(memory // 32, 64), 1024)}MB",
        # Parallel queries would otherwise use /dev/shm, of which a container has 64 MB.
        "min_dynamic_shared_memory": f"{min(memory // 32, 256)}MB",
        "max_wal_size": "4GB",
        "checkpoint_timeout": "15min",
        # The defaults let a fifth of a large table change before it is vacuumed.
        "autovacuum_vacuum_scale_factor": "0.05",
        "autovacuum_vacuum_insert_scale_factor": "0.05",
        "autovacuum_analyze_scale_factor": "0.02",
    }
