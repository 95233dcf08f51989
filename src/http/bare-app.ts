import Fastify, { type FastifyBaseLogger, type FastifyInstance, LogController } from "fastify";
import { requireToken } from "./auth.js";
import type { Components } from "./components.js";
import { sendClientError, sendError, sendNotFound } from "./errors.js";
import { refuseForeignRequests } from "./foreign.js";
import { observeRequests, requestIdOf } from "./observe.js";
import { paceRequests } from "./pace.js";
import { batchRoutes } from "./routes/batches.js";
import { environmentRoutes } from "./routes/environments.js";
import { statusRoutes } from "./routes/status.js";

/** An app with every hook and no route. */
export function bareApp(components: Components): FastifyInstance {
  const { authToken, clientTimeoutMs } = components.settings;
  const app = Fastify({
    loggerInstance: components.log as FastifyBaseLogger,
    logController: new LogController({ disableRequestLogging: true }),
    genReqId: requestIdOf,
    requestTimeout: clientTimeoutMs,
    connectionTimeout: clientTimeoutMs,
    http: { requestTimeout: clientTimeoutMs, connectionsCheckingInterval: Math.ceil(clientTimeoutMs / 4) },
    // By the time that the app closes, `shutDown` has seen every request answered.
    forceCloseConnections: true,
    return503OnClosing: false,
    routerOptions: { maxParamLength: 16 * 1024 },
    frameworkErrors: sendError,
    clientErrorHandler: sendClientError,
  });
  app.setErrorHandler(sendError);
  app.setNotFoundHandler(sendNotFound);

  // A handler reads its body as it arrives, and workers check it. The routes' schemas only describe.
  app.removeAllContentTypeParsers();
  app.addContentTypeParser("*", (_, payload, done) => done(null, payload));
  app.setValidatorCompiler(() => () => true);
  app.setSerializerCompiler(() => (data) => JSON.stringify(data));

  // Node would send `100 Continue` at once. Here that waits until the request has been admitted and its body is read.
  app.server.on("checkContinue", (request, response) => app.server.emit("request", request, response));

  observeRequests(app, components.metrics);
  paceRequests(app);
  if (authToken === undefined) refuseForeignRequests(app, components.settings);
  else requireToken(app, authToken);
  return app;
}

export function apiRoutes(app: FastifyInstance, components: Components): void {
  batchRoutes(app, components);
  environmentRoutes(app, components);
  statusRoutes(app, components);
}
