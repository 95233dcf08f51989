# Any image with Node 24, npm, a shell and tar will do.
ARG BASE=node:24-slim

FROM ${BASE} AS build
WORKDIR /source
COPY package.json package-lock.json .npmrc ./
RUN npm ci --ignore-scripts --no-audit --no-fund
COPY . .
# Packing builds, and leaves the image with the same files as the npm package.
RUN npm pack && mkdir /app && tar -xzf defeq-*.tgz -C /app --strip-components=1 --no-same-owner

FROM ${BASE} AS dependencies
WORKDIR /app
COPY package.json package-lock.json .npmrc ./
RUN npm ci --omit=dev --ignore-scripts --no-audit --no-fund

FROM ${BASE}
ENV NODE_ENV=production HOST=0.0.0.0 PORT=8080
WORKDIR /app
COPY --from=dependencies /app/node_modules node_modules
COPY --from=build /app .
COPY deploy/healthcheck.mjs .
# By number, so that Kubernetes can tell that it is not root.
USER 1000:1000
EXPOSE 8080
HEALTHCHECK --interval=15s --timeout=5s --start-period=20s CMD ["node", "/app/healthcheck.mjs"]
# Not through npm, so that SIGTERM reaches the service.
ENTRYPOINT ["node", "/app/dist/src/cli.js"]
CMD ["serve"]
