"""The OpenAPI document, drawn from the serializers, the permission classes and the policies."""
