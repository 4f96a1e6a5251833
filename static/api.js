// Shows the API's routes, which can be tried with the visitor's own session or a token.

const routes = document.getElementById("routes");
SwaggerUIBundle({
  domNode: routes,
  url: routes.dataset.schema,
  validatorUrl: null,
  defaultModelsExpandDepth: -1,
  requestInterceptor: (request) => ({ ...request, headers: { ...request.headers, "X-CSRFToken": routes.dataset.csrf } }),
});
