import { kindOf } from "../../../harness/config/phoneKind.js";
import { builtInEvent } from "../../../src/events/catalogue.js";
import type { Manifest } from "../../../src/events/plugins/manifest.js";
import { type PhoneEntry, PLACEHOLDER } from "./phoneEntries.js";

export interface LabFacts {
  appId: string;
  appName?: string;
  scheme?: string;
  dataEvent: string;
  phones: readonly PhoneEntry[];
  /** Paths from the lab file's folder. */
  appPath?: string;
  manifests: string[];
}

/** JSON's strings are YAML's and TypeScript's too, so text from a manifest stays text. */
const quoted = (text: string): string => JSON.stringify(text);

function setting(key: string, value: string | undefined, example: string): string {
  return value === undefined ? `# ${key}: ${example}` : `${key}: ${quoted(value)}`;
}

function phoneLines(phone: PhoneEntry): string {
  const signing =
    phone.platform === "ios" && kindOf(phone) === "hardware"
      ? "    # capabilities: { xcodeOrgId: ABCDE12345, xcodeSigningId: Apple Development }\n"
      : "";
  return `  - name: ${quoted(phone.name)}
    platform: ${phone.platform}
    udid: ${quoted(phone.udid)}
${signing}`;
}

export function starterLabFile(facts: LabFacts): string {
  const { appId, appName, scheme, dataEvent, appPath, manifests, phones } = facts;
  return `version: 1

app:
  id: ${quoted(appId)}
  ${setting("name", appName, "My App")} # the label under the icon, for the iOS badge
  ${setting("path", appPath, ".")} # the Laravel app, for its event classes and plugins
  ${setting("scheme", scheme, "myapp")}
  dataEvent: ${quoted(dataEvent)} # what the built-in data pushes fire
  # install: { android: build/app.apk, ios: build/app.ipa } # debug builds for the lab to install

# "lab:init --add-phones" adds attached phones, emulators and simulators. "lab:run --virtual" brings its own.
phones:
${(phones.length > 0 ? phones : [PLACEHOLDER]).map(phoneLines).join("")}
appium:
  downloadChromedriver: true # Appium fetches the one for an Android phone's WebView from Google

# On real phones, native screens and background events need the probe, and PUSHTAP_PROBE_KEY.
# probe: {} # an iPhone also needs this machine's address: { host: 192.168.1.20 }

# NFC tests need a reader, and a rig that moves tags. Give its id as a phone's "rig".
# reader: {}
# rigs:
#   - { id: bench, type: prompt, abilities: { tags: [main] } }

# Manifests of plugins that are not in the app's vendor folder.
plugins: [${manifests.map(quoted).join(", ")}]

suites:
  # builtIn: [push, nfc, shell] # pushtap's own suites. [] leaves them out, and core adds the everyday plugins
  files: ["device-tests/**/*.test.ts"]
`;
}

export function firstSuite(dataEvent: string): string {
  return `import { expect, test } from "pushtap/harness";

test("the app opens its home route", async ({ phone }) => {
  await expect(phone).toBeAt(phone.app.home);
});

// Put one of your own event classes here. The payload's keys are its constructor's arguments.
const EVENT = ${quoted(dataEvent)};

test("a data push fires its event", async ({ phone, push, marker, skip }) => {
  skip(phone.virtual && !(await phone.can("PushNotification.RequestPermission")), "the app has no push plugin");
  const token = await phone.enroll();
  await push.send({ to: { token }, event: EVENT, payload: { data: { marker } }, data: { marker } });
  await expect(phone).toFire(EVENT, { data: { marker } });
});
`;
}

type BridgeFunction = Manifest["bridge_functions"][number];

const QUESTION =
  /^((Is|Has|Can)[A-Z]\w*|(Get|Check)?(Status|Availability|Platform|Version)|(Get|Check)Permissions?)$/;
const DESCRIBES_QUESTION = /^(get|return|report|check)s?\b/i;

/** Whether a function only asks. `Get` alone does not say so: `Camera.GetPhoto` takes a picture. */
function isQuestion({ name, description }: BridgeFunction): boolean {
  const verb = name.replace(/^.*\./, "");
  return QUESTION.test(verb) || (/^Get[A-Z]/.test(verb) && DESCRIBES_QUESTION.test(description ?? ""));
}

function functionTest(declared: BridgeFunction): string {
  const { name, android, ios } = declared;
  const only =
    android && ios
      ? ""
      : `    phone.only("${android ? "android" : "ios"}", "the other platform lacks it");\n`;
  return `  ${isQuestion(declared) ? "test" : "test.skip"}(${quoted(`${name} answers`)}, async ({ phone, skip }) => {
${only}    skip(phone.simulated, "only a real phone runs the plugin's native code");
    await expect(phone.call(${quoted(name)}, {})).resolves.toBeDefined();
  });
`;
}

const words = (name: string): string[] => name.split(/(?=[A-Z])|\W/).map((word) => word.toLowerCase());

/** A manifest does not say which function causes an event, so the one with the most words in common is offered. */
function eventTest(event: string, functions: readonly string[]): string {
  const shortName = event.replace(/^.*\\/, "");
  const shared = (name: string): number =>
    words(name.replace(/^.*\./, "")).filter((word) => shortName.toLowerCase().includes(word)).length;
  const [cause] = functions.toSorted((one, other) => shared(other) - shared(one));
  const keys = builtInEvent(event)?.params.map(({ name }) => name) ?? [];
  return `  test.skip(${quoted(`${shortName} fires`)}, async ({ phone }) => {
    ${cause === undefined ? "// Cause the event here." : `await phone.call(${quoted(cause)}, {});`}
    await expect(phone).toFire(${quoted(event)}, {});${keys.length > 0 ? ` // ${keys.join(", ")}` : ""}
  });
`;
}

function buildTest(functions: readonly BridgeFunction[]): string {
  const on = (platform: "android" | "ios"): string =>
    functions.flatMap((each) => (each[platform] ? quoted(each.name) : [])).join(", ");
  return `  test("the build has the plugin's functions", async ({ phone, skip }) => {
    const declared: string[] = {
      android: [${on("android")}],
      ios: [${on("ios")}],
    }[phone.platform];
    skip(declared.length === 0, "the plugin declares no function for this platform");
    for (const name of declared) expect(await phone.can(name), \`\${name} is not in the build\`).toBe(true);
  });
`;
}

export function pluginSuite({ namespace, bridge_functions: functions, events }: Manifest): string {
  const names = functions.map(({ name }) => name);
  const tests = [...functions.map(functionTest), ...events.map((event) => eventTest(event, names))];
  return `import { describe, expect, test } from "pushtap/harness";

// A bridge function may do anything: record, pay, erase. Only those that look like a plain question run.
// For each other test, fill in the parameters and the expected payload, then remove ".skip".
describe(${quoted(namespace)}, () => {
${buildTest(functions)}${tests.map((test) => `\n${test}`).join("")}});
`;
}
