FROM node:22-bookworm-slim AS build
WORKDIR /app
COPY . .
# The static agents are taken along if they have been built.
RUN npm run build && mkdir -p dist-static

FROM node:22-bookworm-slim AS dependencies
WORKDIR /app
COPY package.json package-lock.json .npmrc ./
RUN npm ci --omit=dev --ignore-scripts --no-audit --no-fund

FROM node:22-bookworm-slim
WORKDIR /app
COPY --from=dependencies /app/node_modules node_modules
COPY --from=build /app/package.json /app/LICENSE ./
COPY --from=build /app/dist dist
COPY --from=build /app/dist-static dist-static
COPY --from=build /app/prisma/migrations prisma/migrations
COPY --from=build /app/examples examples
RUN ln -s /app/dist/camfleet.js /usr/local/bin/camfleet && install -d -o node -g node /data
ENV NODE_ENV=production CAMFLEET_HOST=0.0.0.0 CAMFLEET_DATA_DIR=/data XDG_CONFIG_HOME=/tmp
USER node
EXPOSE 8080
ENTRYPOINT ["camfleet"]
CMD ["serve"]
