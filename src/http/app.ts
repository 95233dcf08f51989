import type { FastifyInstance } from "fastify";
import { apiRoutes, bareApp } from "./bare-app.js";
import type { Components } from "./components.js";
import { docsPage } from "./docs-page.js";
import { describeRoutes } from "./openapi.js";
import { playground } from "./routes/playground.js";

/** The API with its description, and the pages. */
export async function buildApp(components: Components): Promise<FastifyInstance> {
  const app = bareApp(components);
  await describeRoutes(app, components.settings.authToken !== undefined);
  apiRoutes(app, components);
  await app.register(docsPage);
  await app.register(playground);
  return app;
}
