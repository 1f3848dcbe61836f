// Shows the OpenAPI document. Without `validatorUrl: null` it would call an outside validator.
SwaggerUIBundle({
  url: document.getElementById("document").dataset.url,
  dom_id: "#document",
  deepLinking: true,
  defaultModelsExpandDepth: -1,
  docExpansion: "none",
  filter: true,
  validatorUrl: null,
});
