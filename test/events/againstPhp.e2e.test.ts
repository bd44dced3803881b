import { execFileSync } from "node:child_process";
import fc from "fast-check";
import { expect, test } from "vitest";
import { appChecker, listChecker } from "../../src/events/check.js";
import { listEvents } from "../../src/events/listEvents.js";
import { packagePath } from "../../src/packagePath.js";
import { laravelApp } from "./support.js";

const SEED = 6;
const SCALARS = ["int", "float", "string", "bool"];
const TYPES = [
  ...SCALARS.flatMap((type) => [type, `?${type}`, `${type}|array`, `${type}|Status`]),
  ...SCALARS.flatMap((one, index) => SCALARS.slice(index + 1).map((other) => `${one}|${other}`)),
  ...[
    "",
    "mixed",
    "array",
    "?array",
    "iterable",
    "object",
    "null",
    "true",
    "false",
    "INT",
    "Status",
    "?Status",
  ],
  ...[
    "int|false",
    "string|true",
    "array|false",
    "float|false|null",
    "int|string|bool",
    "int|float|string",
    "self",
  ],
  ...["\\Countable&\\Traversable", "(\\Countable&\\Traversable)|null", "(\\Countable&\\Traversable)|int"],
];
const NUMBERS = [
  ...["0", "-0", "1", "-7", "1.0", "1.5", "-0.5", "1e3", "1E-2", "1e30", "1e999", "9007199254740993"],
  ...["9223372036854775807", "9223372036854775808", "-9223372036854775808", "-9223372036854775809"],
  ...["9223372036854775807.0", "9.2e18", "123456789012345678901234567890"],
];
const STRINGS = [
  " 1",
  "1 ",
  "\n1\t",
  "+1",
  "007",
  "1.",
  ".5",
  ".",
  "1e",
  "1 1",
  "12abc",
  "0x1A",
  "1_0",
  "",
  " ",
  "abc",
];
const VALUES = [
  ...NUMBERS,
  ...[...NUMBERS, ...STRINGS, "INF", "+09223372036854775807", "1\u0000", "\u00a01", "true"].map((text) =>
    JSON.stringify(text),
  ),
  ...[
    "null",
    "true",
    "false",
    "[]",
    "{}",
    '[1,"]"]',
    '{"a":{"b":[]}}',
    '"\\ud83d\\ude00"',
    '"\\ud83d"',
    '["\\ude00"]',
  ],
];
const NAMES = ["a", "b", "c", "d"];
const STATUS = { Status: "enum Status: int { case Open = 1; }" };

function ourVerdict(checker, className, json) {
  const { errors, warnings } = checker.check(className, json);
  if (errors.length > 0) return "refused";
  if (warnings.some((warning) => /not checked/.test(warning))) return "unchecked";
  return warnings.some((warning) => /drops the fraction/.test(warning)) ? "truncated" : "created";
}

/** Fails on each call that PHP judges differently, and returns PHP's verdicts. */
function expectAgreement(classes, calls) {
  const app = laravelApp({ ...STATUS, ...classes });
  const named = calls.map(([name, json]) => [`App\\Events\\${name}`, json]);
  const script = packagePath("test/events/construct.php");
  const php = JSON.parse(
    execFileSync("php", [script, app], { input: JSON.stringify(named), encoding: "utf8" }),
  );
  expect(php).toHaveLength(calls.length);
  for (const checker of [appChecker(app), listChecker(listEvents(app).events)]) {
    const differences = calls
      .map(([name, json], index) => ({
        source: classes[name],
        json,
        php: php[index],
        ours: ourVerdict(checker, ...named[index]),
      }))
      .filter(({ php, ours }) => php !== ours);
    expect(differences.slice(0, 10)).toEqual([]);
  }
  return php;
}

const share = (verdicts, wanted) => verdicts.filter((verdict) => verdict === wanted).length / verdicts.length;

test("every value meets every type as in PHP", () => {
  const classes = Object.fromEntries(
    TYPES.map((type, index) => [
      `T${index}`,
      `class T${index} { function __construct(public ${type} $a) {} }`,
    ]),
  );
  const calls = Object.keys(classes).flatMap((name) => VALUES.map((value) => [name, `{"a":${value}}`]));
  expect(new Set(expectAgreement(classes, calls))).toEqual(new Set(["created", "refused", "truncated"]));
});

const often = (common, rare, weight = 4) =>
  fc.oneof({ arbitrary: common, weight }, { arbitrary: rare, weight: 1 });
const DEFAULTS = {
  int: "1",
  string: "''",
  "?int": "null",
  "int|string": "NULL",
  float: "null",
  "": "[]",
  bool: "\\null",
};

const signature = fc
  .tuple(
    fc.array(
      fc.tuple(fc.constantFrom(...Object.keys(DEFAULTS)), fc.boolean(), fc.constantFrom("", "", "&")),
      { maxLength: 3 },
    ),
    often(fc.constant(""), fc.constantFrom("...$d", "int ...$d", "?array ...$d")),
  )
  .map(([params, rest]) => {
    const declared = params.map(
      ([type, defaulted, reference], index) =>
        `${type} ${reference}$${NAMES[index]}${defaulted ? ` = ${DEFAULTS[type]}` : ""}`,
    );
    return [...declared, rest].filter(Boolean).join(", ");
  });

/** Each puts the constructors `one` and `two` somewhere in or above the class `E`. `P`, `T` and `U` are its kin. */
const SHAPES = [
  (one) => ({ E: `class E { ${one} }` }),
  () => ({ E: "class E {}" }),
  (one) => ({ E: `class E { ${one.replace("__construct", "__CONSTRUCT")} }` }),
  (one) => ({ E: "class E extends P {}", P: `abstract class P { ${one} }` }),
  (one) => ({ E: `class P { ${one} } class E extends p {}` }),
  (one, two) => ({ E: `class E extends P { ${one} }`, P: `class P { ${two} }` }),
  (one, two) => ({ E: "class E extends P { use T; }", T: `trait T { ${one} }`, P: `class P { ${two} }` }),
  (one, two) => ({ E: `class E { use T; ${one} }`, T: `trait T { ${two} }` }),
  (one) => ({
    E: "class E extends P {}",
    P: "class P { use T; }",
    T: "trait T { use U; }",
    U: `trait U { ${one} }`,
  }),
  (one, two) => ({
    E: "class E { use T, U { U::__construct insteadof T; T::__construct as private other; } }",
    T: `trait T { ${one} }`,
    U: `trait U { ${two} }`,
  }),
  (one) => ({ E: "class E { use T { __construct as protected; } }", T: `trait T { ${one} }` }),
  (one) => ({ E: "class E { use T { __construct as public; } }", T: `trait T { private ${one} }` }),
  (one) => ({
    E: "class E { use T { make as __construct; } }",
    T: `trait T { ${one.replace("__construct", "make")} }`,
  }),
  (one) => ({ E: "class E extends P {}", P: `class P { private ${one} }` }),
  (one) => ({ E: `abstract class E { ${one} }` }),
  (one) => ({ E: `trait E { ${one} }` }),
  () => ({ E: "interface E {}" }),
  () => ({ E: "enum E {}" }),
];

const value = often(fc.constantFrom("1", '"2"', "true", "null"), fc.constantFrom(...VALUES));
const key = often(
  fc.constantFrom(...NAMES),
  fc.constantFrom("0", "1", "-1", "01", "-0", "A", "", "9223372036854775808"),
);
const objectOf = (entries) => `{${entries.map(([name, text]) => `"${name}": ${text}`).join(", ")}}`;
const payload = fc.oneof(
  fc
    .array(value, { maxLength: 4 })
    .map((values) => objectOf(values.map((text, index) => [NAMES[index], text]))),
  fc.array(fc.tuple(key, value), { maxLength: 4 }).map(objectOf),
  often(
    fc.array(value, { maxLength: 4 }).map((values) => `[${values}]`),
    value,
  ),
);

test("seeded classes and payloads get PHP's verdict", () => {
  const drawn = fc.sample(
    fc.tuple(signature, signature, fc.array(payload, { minLength: 20, maxLength: 20 })),
    {
      seed: SEED,
      numRuns: 360,
    },
  );
  const classes = {};
  const calls = [];
  for (const [index, [one, two, payloads]] of drawn.entries()) {
    const shape = SHAPES[index % SHAPES.length](
      ...[one, two].map((params) => `function __construct(${params}) {}`),
    );
    for (const [name, source] of Object.entries(shape)) {
      classes[name + index] = source.replace(/\b[EPTUp]\b/g, (kin) => kin + index);
    }
    calls.push(...payloads.map((json) => [`E${index}`, json]));
  }
  const verdicts = expectAgreement(classes, calls);
  expect(share(verdicts, "created")).toBeGreaterThan(0.15);
  expect(share(verdicts, "refused")).toBeGreaterThan(0.15);
});

test("letter case and nesting get PHP's verdict", () => {
  const nested = (depth) => `{"a":${"[".repeat(depth - 1)}${"]".repeat(depth - 1)}}`;
  const classes = { Ping: "class Ping { function __construct($a = 1) {} }", Shout: "class SHOUT {}" };
  const calls = [
    ["ping", "{}"],
    ["Ping", "{}"],
    ["Shout", "{}"],
    ...[510, 511, 512].map((depth) => ["Ping", nested(depth)]),
  ];
  expect(expectAgreement(classes, calls)).toEqual([
    "refused",
    "created",
    "created",
    "created",
    "created",
    "refused",
  ]);
});
