"""The OpenAPI document, drawn from the resources, the field matrix and the policies."""
