"""The data API.

For any resource, `viewsets.py` has its viewset, which names its serializer in `serializers/` and
its roles' permission classes in `permissions.py`. `editions.py` says which versions are served.
"""
