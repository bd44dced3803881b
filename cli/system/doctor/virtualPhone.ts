import { findAppFolder, namedAppFolder } from "../../../harness/simulated/findApp.js";
import { prepareBuild } from "../../../harness/simulated/virtualPhone.js";
import { findBrowsers } from "../../../simulators/phone/browser/findBrowser.js";
import { launchBrowser } from "../../../simulators/phone/browser/launch.js";
import { Journal } from "../../../simulators/phone/journal.js";
import { findPhp } from "../../../simulators/phone/virtual/findPhp.js";
import { Installer } from "../../../simulators/phone/virtual/installer.js";
import { PhpRuntime } from "../../../simulators/phone/virtual/phpRuntime.js";
import { codeOf, messageOf } from "../../../src/errors.js";
import { checkPackedSecrets, isPhoneApp } from "../../../src/pluginCheck/packedSecrets.js";
import type { Check, Finding, Machine } from "./check.js";
import { missingExtensions } from "./phpExtensions.js";

/** `examine` resolves with what is right, or throws what is wrong. */
function findingOf(
  name: string,
  isFailure: (code?: string) => boolean,
  examine: () => Promise<string>,
): Promise<Finding> {
  return examine().then(
    (message) => ({ name, status: "ok", message }),
    (error: unknown) => ({
      name,
      status: isFailure(codeOf(error)) ? "failed" : "warning",
      message: messageOf(error).replaceAll("\n", " "),
    }),
  );
}

async function describeChromium({ environment }: Machine): Promise<string> {
  const { context, program, close } = await launchBrowser({
    browsers: findBrowsers(environment),
    platform: "android",
  });
  const version = context.browser()?.version();
  await close();
  return `${program} starts, with Chromium ${version}.`;
}

async function bootApp(folder: string, { environment }: Machine): Promise<string> {
  const { setup, nativePhp } = await prepareBuild(folder, environment);
  const runtime = await PhpRuntime.start(setup, "android", new Journal());
  await new Installer(runtime).install(setup.source, { keepsData: false }).finally(() => runtime.close());
  return `${folder} boots and migrates, ${nativePhp.version ? `with NativePHP ${nativePhp.version}` : "without NativePHP"}.`;
}

function packedSecrets(folder: string): Finding[] {
  const { errors, warnings } = checkPackedSecrets(folder);
  const name = "app:secrets";
  return [
    ...errors.map((message): Finding => ({ name, status: "failed", message })),
    ...warnings.map((message): Finding => ({ name, status: "warning", message })),
  ];
}

/** Checks what `lab:run --virtual` needs. A missing part is a failure only for an app that `--app` names. */
export const checkVirtualPhone: Check = async (machine) => {
  const { app, environment } = machine;
  const isAsked = (): boolean => app !== undefined;
  const folder = findAppFolder(app);
  const hasApp = namedAppFolder(app) !== undefined || isPhoneApp(folder);
  const describePhp = async (): Promise<string> => {
    const { version, path, ini } = await findPhp(environment, machine.platform);
    return `PHP ${version} at ${path}, with ${ini ?? "no php.ini"}.`;
  };
  const isAppBroken = (code?: string): boolean => isAsked() || code === "APP_NOT_BOOTING";
  const findings = await Promise.all([
    findingOf("php", () => isAsked() || "PUSHTAP_PHP" in environment, describePhp),
    findingOf("chromium", isAsked, () => describeChromium(machine)),
    ...(hasApp ? [findingOf("app", isAppBroken, () => bootApp(folder, machine))] : []),
  ]);
  // An app that cannot be read has its finding already.
  const extensions = hasApp ? await missingExtensions(folder, environment).catch(() => []) : [];
  return [...findings, ...extensions, ...(hasApp ? packedSecrets(folder) : [])];
};
