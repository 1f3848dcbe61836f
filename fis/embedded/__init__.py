"""The embedded PostgreSQL, which runs for as long as some process uses it.

Each user holds a shared lock on a file in the data folder (`membership`). A detached process
(`keeper`) runs the server (`postgres`) and stops it once it gets that lock for itself. The kernel
drops a lock however its holder dies, so there is no count to go stale.
"""
