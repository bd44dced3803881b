import { scratchFolder } from "../support/scratch.js";

export const composerJson = (more = {}) =>
  JSON.stringify({ autoload: { "psr-4": { "App\\": "app/" } }, ...more });

/** A Laravel-shaped folder. Each entry of `events` is the source of a class in App\Events. */
export function laravelApp(events = {}, files = {}) {
  const sources = Object.entries(events).map(([name, source]) => [
    `app/Events/${name}.php`,
    `<?php\nnamespace App\\Events;\n${source}`,
  ]);
  return scratchFolder({
    artisan: "",
    "composer.json": composerJson(),
    ...Object.fromEntries(sources),
    ...files,
  });
}

/** The files that `composer install` leaves for these plugins. */
export function installed(...plugins) {
  const packages = plugins.map(({ name, namespace = "Acme\\Plugin" }) => ({
    name,
    type: "nativephp-plugin",
    autoload: { "psr-4": { [`${namespace}\\`]: "src/" } },
    extra: { laravel: { providers: [`${namespace}\\Provider`] } },
    "install-path": `../${name}`,
  }));
  const files = plugins.flatMap(({ name, manifest, files = {} }) =>
    Object.entries({ "nativephp.json": JSON.stringify(manifest), ...files }).map(([path, text]) => [
      `vendor/${name}/${path}`,
      text,
    ]),
  );
  return { "vendor/composer/installed.json": JSON.stringify({ packages }), ...Object.fromEntries(files) };
}

export const CLEAN = { errors: [], warnings: [] };
