import { AppEvents } from "./appEvents.js";
import { BUILT_IN_EVENTS } from "./catalogue.js";
import { isClassName } from "./className.js";
import type { EventClass } from "./eventClass.js";
import { DEFAULT_RULES, type EventRules, pushArguments } from "./eventRules.js";
import {
  didYouMean,
  errorFinding,
  type Findings,
  mergeFindings,
  noFindings,
  warningFinding,
} from "./findings.js";
import { nearestClass } from "./nearestClass.js";
import { checkPayload } from "./payloadCheck.js";
import { sameClass } from "./php/declarations.js";

export interface EventChecker {
  /** Predicts what `new $className(...json_decode($payloadJson, true))` does on the phone. */
  check(className: string, payloadJson: string): Findings;
  /** Checks only that the class exists and can be fired. */
  checkClass(className: string): Findings;
  /** Predicts what the app's push plugin makes of a message's `data`. */
  checkPush(data: Readonly<Record<string, string>>): Findings;
}

const MISFIT = /: (the payload key|the payload lacks|"data" must)/;
const COMMUNITY_MISFIT =
  "the app's push plugin passes one argument, with the payload as JSON text in $data['payload']. Let the constructor take array $data, and require nothing else.";

/** PHP ignores one leading backslash. */
const unrooted = (className: string): string => className.replace(/^\\/, "");

/** An error that suggests the class that was probably meant, or else gives `advice`. */
function unknownClass(problem: string, className: string, known: string[], advice: string): Findings {
  const meant = nearestClass(className, known);
  const byCase = meant && sameClass(meant, className) ? " Autoloading on a phone is case-sensitive." : "";
  return errorFinding(`${problem}.${didYouMean(meant) || ` ${advice}`}${byCase}`);
}

/** What is wrong with a class name, and its event if one can be created. */
type ClassFindings = Findings & { event?: EventClass };

function checkerOf(rules: EventRules, find: (className: string) => ClassFindings): EventChecker {
  // A personal send checks one class for each of its recipients.
  let last: { name: string; found: ClassFindings } | undefined;

  function checkClass(name: string): ClassFindings {
    if (last?.name !== name) last = { name, found: find(unrooted(name)) };
    const { found } = last;
    if (!found.event?.lacks) return found;
    const { class: className, lacks } = found.event;
    return errorFinding(
      `${className}: this app's NativePHP fires only marked classes. Add "implements \\${lacks}".`,
    );
  }

  function check(name: string, payloadJson: string): Findings {
    const { event, ...findings } = checkClass(name);
    return event ? mergeFindings(findings, checkPayload(event, payloadJson, rules)) : findings;
  }

  return {
    check,
    checkClass: (name) => mergeFindings(checkClass(name)),
    checkPush(data): Findings {
      if (data.event === undefined) return noFindings();
      const className = unrooted(data.event);
      const found = check(className, pushArguments(data, rules.pushPlugin));
      if (rules.pushPlugin !== "community") return found;
      const explained = (texts: string[]): string[] => [
        ...new Set(texts.map((text) => (MISFIT.test(text) ? `${className}: ${COMMUNITY_MISFIT}` : text))),
      ];
      const warnings = explained(found.warnings);
      if (rules.backgroundEvents?.includes(className) === false) {
        warnings.push(
          `${className} will not fire in the background. Add it to allowed_events in config/push.php.`,
        );
      }
      return { errors: explained(found.errors), warnings };
    },
  };
}

/** Checks events against the source of a Laravel app, parsing only the files that each check needs. */
export function appChecker(folder: string): EventChecker {
  const app = new AppEvents(folder, "usual folders");
  const { autoloader } = app.codebase;

  function missing(className: string, reason: string | undefined): Findings {
    const problem = `The app has no class ${className}`;
    if (reason) return errorFinding(`${problem}: ${reason}. Make its namespace and name match its path.`);
    const nearby = autoloader.namesNear(isClassName(className) ? className : "");
    const advice =
      autoloader.hasVendor || autoloader.covers(className)
        ? 'See "pushtap events:list".'
        : 'If it belongs to a package, run "composer install" in the app first.';
    const known = [...nearby, ...BUILT_IN_EVENTS.map((event) => event.class)];
    return unknownClass(problem, className, known, advice);
  }

  return checkerOf(app.nativePhp, (className) => {
    const found = app.resolve(className);
    if (found.status === "missing") return missing(className, found.reason);
    if (found.status === "unusable") {
      return errorFinding(
        `${className} cannot be created: ${found.reason}. Name a class that "new" can create.`,
      );
    }
    return { ...warningFinding(...found.warnings), event: found.event };
  });
}

/** Checks events against a list of classes. It needs neither the app's source nor a PHP parser. */
export function listChecker(events: readonly EventClass[], rules = DEFAULT_RULES): EventChecker {
  const byName = new Map(events.map((event) => [event.class, event]));
  return checkerOf(rules, (className) => {
    const event = byName.get(className);
    if (event) return { ...noFindings(), event };
    const advice = "If it is new, write the event list again from the app.";
    return unknownClass(`${className} is not a known event`, className, [...byName.keys()], advice);
  });
}

/** Checks an event that a phone fired. NativePHP also fires names that are not classes, such as `file:chosen`. */
export function checkObservedEvent(
  checker: EventChecker,
  observed: { event: string; payload?: unknown },
): Findings {
  if (!observed.event.includes("\\")) return noFindings();
  return checker.check(observed.event, JSON.stringify(observed.payload ?? {}));
}
