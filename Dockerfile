FROM node:24-slim AS build
WORKDIR /source
COPY package.json package-lock.json .npmrc ./
RUN npm ci --ignore-scripts
COPY . .
# The image holds what the npm package holds.
RUN npm run build && npm pack --ignore-scripts && tar -xzf pushtap-*.tgz && cp package-lock.json .npmrc package/
WORKDIR /source/package
# Push needs no native module, so the NFC driver is left out.
RUN npm ci --omit=dev --omit=optional --ignore-scripts

FROM node:24-slim
ENV NODE_ENV=production PUSHTAP_DATA_DIR=/data NODE_OPTIONS=--max-semi-space-size=16
COPY --from=build /source/package /app
RUN install -d -o node -g node -m 700 /data
WORKDIR /data
USER node
EXPOSE 8080
HEALTHCHECK --interval=10s --timeout=5s --start-period=30s CMD ["node", "-e", "fetch('http://127.0.0.1:8080/readyz').then(r => process.exit(r.ok ? 0 : 1))"]
ENTRYPOINT ["node", "/app/dist/cli/main.js"]
CMD ["serve", "--host", "0.0.0.0", "--port", "8080"]
