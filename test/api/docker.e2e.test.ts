import { execFile, spawn } from "node:child_process";
import { readFileSync } from "node:fs";
import { Redis } from "ioredis";
import { expect, onTestFinished, test } from "vitest";
import { parse } from "yaml";
import { freePort } from "../../harness/host/ports.js";
import { packagePath } from "../../src/packagePath.js";
import { startCli } from "../support/cli.js";
import { API_KEY, apiClient, startFcm } from "../support/push.js";
import { scratchFolder } from "../support/scratch.js";
import { sendAndWait } from "./support.js";

const read = (path) => readFileSync(packagePath(path), "utf8");
const parseCompose = (text) => parse(text, { merge: true });

test("the compose file is whole: no root, health checks, nothing open to the network", () => {
  const { services, volumes } = parseCompose(read("docker-compose.yml"));
  for (const [name, service] of Object.entries(services)) {
    expect(service.user, name).toMatch(/^(node|redis)$/);
    expect(service.healthcheck.test[0], name).toMatch(/^CMD/);
    for (const port of service.ports ?? []) expect(port).toMatch(/^127\.0\.0\.1:/);
    for (const mount of service.volumes ?? []) expect(volumes).toHaveProperty([mount.split(":")[0]]);
    for (const [needed, { condition }] of Object.entries(service.depends_on ?? {}))
      expect([needed in services, condition]).toEqual([true, "service_healthy"]);
  }
  expect(Object.keys(services).filter((name) => !services[name].profiles)).toEqual([
    "redis",
    "api",
    "worker",
  ]);
  expect(services.redis).toMatchObject({ volumes: ["redis:/data"] });
  for (const field of ["ports", "container_name"]) expect(services.worker).not.toHaveProperty(field);
  expect(services.sandbox.network_mode).toBe("service:emulator");
});

test("the image runs this package's command without root, and its context holds the sources", () => {
  const { api } = parseCompose(read("docker-compose.yml")).services;
  const image = read("Dockerfile")
    .split(/^FROM /m)
    .at(-1);
  const execForm = (instruction) => JSON.parse(new RegExp(`^${instruction} .*?(\\[.*)`, "m").exec(image)[1]);
  expect(image.match(/^USER .*/gm)).toEqual(["USER node"]);
  expect(execForm("ENTRYPOINT")).toEqual(["node", `/app/${JSON.parse(read("package.json")).bin.pushtap}`]);
  expect([...execForm("CMD"), "--no-worker"].join(" ")).toBe(api.command);
  expect(["CMD", ...execForm("HEALTHCHECK")]).toEqual(api.healthcheck.test);

  const [everything, ...kept] = read(".dockerignore").match(/^[^#\n].*/gm);
  const sources = JSON.parse(read("tsconfig.json")).include.filter((name) => name !== "bench");
  expect(everything).toBe("*");
  expect(kept).toEqual(expect.arrayContaining(sources.map((name) => `!${name}`)));
});

/** The services with loopback for every address, free ports, and a scratch folder for the volumes. */
async function onLoopback(variables) {
  const ports = {};
  for (const port of [6379, 8080, 8081, 8090, 9460]) {
    let free;
    do free = await freePort();
    while (Object.values(ports).includes(free));
    ports[port] = free;
  }
  const text = read("docker-compose.yml")
    .replace(/0\.0\.0\.0|(?<=redis:\/\/)redis/g, "127.0.0.1")
    .replace(/\b\d{4}\b/g, (port) => ports[port] ?? port)
    .replaceAll("/data", scratchFolder())
    .replace(/\$\{(\w+):.*\}/g, (_, name) => variables[name]);
  return { services: parseCompose(text).services, ports };
}

function isHealthy({ healthcheck }) {
  const [form, ...words] = healthcheck.test;
  const [program, ...args] = form === "CMD-SHELL" ? ["sh", "-c", ...words] : words;
  return new Promise((resolve) => execFile(program, args, (error) => resolve(!error)));
}

test("each service's command and health check work when run directly", async () => {
  const { fcm, env } = await startFcm();
  const FIREBASE_CREDENTIALS = Buffer.from(env.FIREBASE_CREDENTIALS).toString("base64");
  const { services, ports } = await onLoopback({ FIREBASE_CREDENTIALS, PUSHTAP_API_KEY: API_KEY });
  const up = async (name) => {
    const { command, environment, env_file: readsDotenv } = services[name];
    const dotenv = readsDotenv && { FCM_ENDPOINT: fcm.url };
    const cli = startCli(command.split(" "), { env: { ...dotenv, ...environment } });
    await cli.printed(/listening|is ready/i);
    expect(await isHealthy(services[name]), name).toBe(true);
  };

  const [program, ...args] = services.redis.command.split(" ");
  const server = spawn(program, args, { stdio: "ignore" });
  onTestFinished(() => void server.kill("SIGKILL"));
  await expect.poll(() => isHealthy(services.redis)).toBe(true);
  const redis = new Redis(ports[6379], "127.0.0.1");
  const info = await redis.info().finally(() => redis.disconnect());
  expect(info).toMatch(/aof_enabled:1/);
  expect(info).toMatch(/maxmemory_policy:noeviction/);

  await Promise.all([up("api"), up("worker"), up("emulator").then(() => up("sandbox"))]);
  for (const [port, token] of [
    [8080, "real"],
    [8090, "sandboxed"],
  ])
    await sendAndWait(apiClient(`http://127.0.0.1:${ports[port]}`), { to: { token }, title: "Hi" });
  expect(fcm.inbox.list()).toMatchObject([{ recipient: { token: "real" } }]);
  const { entries } = await (await fetch(`http://127.0.0.1:${ports[9460]}/inbox`)).json();
  expect(entries).toMatchObject([{ recipient: { token: "sandboxed" } }]);

  server.kill("SIGKILL");
  for (const name of ["redis", "api", "worker", "sandbox"])
    await expect.poll(() => isHealthy(services[name])).toBe(false);
});
